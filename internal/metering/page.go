package metering

// Paging asks for one page of a list. Cursor is the previous page's Next.
type Paging struct {
	Limit  int
	Cursor string
}

// Page is part of a list. The last page has no Next.
type Page[T any] struct {
	Items []T    `json:"items"`
	Next  string `json:"next,omitempty"`
}

// IntervalPage is part of a stored curve.
type IntervalPage struct {
	Page[Interval]
	Units Channels `json:"units"`
	// Missing are the finished intervals that the store lacks, within the
	// stretch of time that this page covers.
	Missing Ranges `json:"missing"`
}
