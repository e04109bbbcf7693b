package web

func listEdits(v *visit) error {
	edits, err := v.caller.Edits(v.ctx, v.value("actor"), v.value("subject"), v.paging())
	if err != nil {
		return err
	}
	return v.render("admin_log", edits)
}
