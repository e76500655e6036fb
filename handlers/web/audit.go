package web

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/service/accounts"
)

const (
	memberKey = "member"
	auditKey  = "audit"
)

// Member is who is signed in to the dashboard, or nil.
func Member(c echo.Context) *accounts.Member {
	found, _ := c.Get(memberKey).(*accounts.Member)
	return found
}

// SetMember says who the request is from, once that is proven.
func SetMember(c echo.Context, m *accounts.Member) { c.Set(memberKey, m) }

// AuditNote is what a handler knows for the audit log that its route and status do not tell.
type AuditNote struct {
	// Refused is set when a redirect carries the news that nothing was done.
	Refused bool
	// Subjects is what the change was about. Never add a secret or a customer's details.
	Subjects []string
}

// Audit returns the request's note.
func Audit(c echo.Context) *AuditNote {
	note, ok := c.Get(auditKey).(*AuditNote)
	if !ok {
		note = &AuditNote{}
		c.Set(auditKey, note)
	}
	return note
}

// About adds to the subjects.
func (n *AuditNote) About(subjects ...string) { n.Subjects = append(n.Subjects, subjects...) }
