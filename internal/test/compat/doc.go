// Package compat checks that programs written against a release keep working.
//
// Each folder of testdata is the frozen record of one release: its routes, API
// fields, settings and exported Go names. The tests describe the present tree in
// the same form, and fail when a recorded entry is gone or has changed. A record
// is never edited. To add one, run this at the released commit:
//
//	go test ./internal/test/compat -freeze COMMIT
package compat
