package metering

import "time"

// ExportSpec says what goes into a file, other than its range.
type ExportSpec struct {
	// Format is a market file's, such as "p2d", or "csv" or "xlsx".
	Format string `json:"format"`
	Scope
	// Sender and Receiver are the system operator's codes, for a market file's name.
	Sender   string `json:"sender,omitempty"`
	Receiver string `json:"receiver,omitempty"`
	Compress string `json:"compress,omitempty"`
	// Data, Period, Kind and Locale are for csv and xlsx.
	Data   string `json:"data,omitempty"`
	Period Period `json:"period,omitempty"`
	Kind   Kind   `json:"kind,omitempty"`
	Locale string `json:"locale,omitempty"`
}

// ExportScheduleInput says which file to write for each day, where and when.
type ExportScheduleInput struct {
	ExportSpec
	// Folder lies within the directory that the operator has set aside.
	Folder   string `json:"folder"`
	Cron     string `json:"cron"`
	TimeZone string `json:"time_zone"`
	Paused   bool   `json:"paused"`
}

// ExportSchedule writes each finished day's file, and a market file's next version when its rows change.
type ExportSchedule struct {
	ID string `json:"id"`
	ExportScheduleInput
	SavedBy string    `json:"saved_by"`
	NextRun time.Time `json:"next_run,omitzero"`
	ExportProgress
	// PendingFile is the name given to a file that may not have been finished.
	PendingFile string `json:"-"`
}

// ExportProgress is how far an ExportSchedule has got.
type ExportProgress struct {
	LastRun time.Time `json:"last_run,omitzero"`
	// NextDay is the first day whose file has not been written yet.
	NextDay  Date   `json:"next_day,omitzero"`
	LastFile string `json:"last_file,omitempty"`
	// LastOmitted counts the intervals left out of LastFile.
	LastOmitted int    `json:"last_omitted_intervals,omitempty"`
	Error       *Error `json:"error,omitempty"`
}
