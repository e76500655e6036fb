package web

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/service/accounts"
)

const (
	memberKey = "member"
	auditKey  = "audit"
)

// Member returns the member who is signed in to the dashboard, or nil.
func Member(c echo.Context) *accounts.Member {
	found, _ := c.Get(memberKey).(*accounts.Member)
	return found
}

// SetMember records the authenticated member of the request.
func SetMember(c echo.Context, m *accounts.Member) { c.Set(memberKey, m) }

// AuditNote holds what the audit log needs from a handler, beyond the route and the status.
type AuditNote struct {
	// Refused is set when nothing was changed although the status is not an error. No entry is written.
	Refused bool
	// Subjects names what was changed. Never add a secret or a customer's details.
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
