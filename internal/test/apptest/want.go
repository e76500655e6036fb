package apptest

// WantValues fails the test unless each gjson path has the JSON text that
// follows it, such as "data.status", `"active"`.
func (r Response) WantValues(pairs ...string) Response {
	r.t.Helper()
	for i := 0; i+1 < len(pairs); i += 2 {
		if got := r.Get(pairs[i]).Raw; got != pairs[i+1] {
			r.t.Fatalf("%s answered with %s = %s, want %s: %.2000s", r.Request, pairs[i], got, pairs[i+1], r.Body)
		}
	}
	return r
}
