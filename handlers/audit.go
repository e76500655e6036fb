package handlers

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"path"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
)

// audited reports whether a successful request is written to the audit log.
// Only the dashboard and API keys are audited, and a GET only if it has a label.
func (r Route) audited() bool {
	if r.Guard != Member && r.Guard != Stranger && r.Guard != Program {
		return false
	}
	if r.Method == get {
		return r.auditLabel != ""
	}
	return !r.skipsAudit
}

// labelsWithoutRoute labels the stored actions that no route writes.
var labelsWithoutRoute = map[string]string{
	"grantline reset-password": "Reset a password",
	// This route is not audited. Its label is for any entry that is already stored.
	"POST /events": "Sent an event",
}

var parameterName = regexp.MustCompile(`:\w+`)

// auditLabeler returns a function that gives the label of a stored action, or
// the action itself if it has none. It ignores the names of path parameters, so
// old entries keep their label when a parameter is renamed.
func auditLabeler(routes []Route) func(action string) string {
	key := func(action string) string { return parameterName.ReplaceAllString(action, ":") }
	labels := maps.Clone(labelsWithoutRoute)
	for _, r := range routes {
		if r.auditLabel != "" {
			labels[key(r.pattern())] = r.auditLabel
		}
	}
	return func(action string) string { return cmp.Or(labels[key(action)], action) }
}

// auditLogPage serves the audit log with the labels of all routes. It reads them
// at the first request, because it is itself called while the routes are listed.
func auditLogPage(h dashboard.Handler) echo.HandlerFunc {
	labeler := sync.OnceValue(func() func(string) string { return auditLabeler(Routes(h.Services)) })
	return func(c echo.Context) error { return h.ShowAuditLog(c, labeler()) }
}

// withAudit is the one place where the audit log is written from a request: once
// the route has succeeded, and never from the request's body or query.
func withAudit(s *web.Services, r Route) Route {
	if !r.audited() {
		return r
	}
	handle := r.Handle
	r.Handle = func(c echo.Context) error {
		answer := &answerStart{ResponseWriter: c.Response().Writer}
		if r.Guard == Program && r.Method == post {
			c.Response().Writer = answer
		}
		err := handle(c)
		response, note := c.Response(), web.Audit(c)
		if err != nil || response.Status >= http.StatusBadRequest || note.Refused || response.Header().Get("Idempotent-Replayed") != "" {
			return err
		}
		entry := domain.AuditEntry{Action: r.pattern(), Address: c.RealIP(), RequestID: web.RequestID(c)}
		var business domain.Business
		if m := web.Member(c); m != nil {
			business, entry.ActorKind, entry.ActorID, entry.ActorName = m.Business, domain.ActorMerchant, m.User.ID, m.User.Email
		} else if p := web.Program(c); p != nil {
			business, entry.ActorKind, entry.ActorID, entry.ActorName = p.Business, domain.ActorAPI, p.Key.ID, p.Key.Name
		} else {
			return nil
		}
		for _, name := range c.ParamNames() {
			if name == "id" || name == "type" || strings.HasSuffix(name, "_id") {
				entry.Subjects = append(entry.Subjects, c.Param(name))
			}
		}
		entry.Subjects = append(entry.Subjects, note.Subjects...)
		if id := answer.createdID(response.Header()); len(entry.Subjects) == 0 && id != "" {
			entry.Subjects = []string{id}
		}

		// The change is made, so it is written down even if its client has left.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(c.Request().Context()), 5*time.Second)
		defer cancel()
		if err := s.Accounts.Audit(ctx, business, entry); err != nil {
			s.Logger.Error("a change is missing from the audit log", "request_id", entry.RequestID, "action", entry.Action, "actor_id", entry.ActorID, "error", err)
		}
		return nil
	}
	return r
}

// answerStart keeps enough of an answer to find what the request created.
type answerStart struct {
	http.ResponseWriter
	kept []byte
}

func (a *answerStart) Write(p []byte) (int, error) {
	const enough = 64 << 10
	a.kept = append(a.kept, p[:min(len(p), enough-len(a.kept))]...)
	return a.ResponseWriter.Write(p)
}

func (a *answerStart) Unwrap() http.ResponseWriter { return a.ResponseWriter }

var ourID = regexp.MustCompile(`^[a-z]{2,5}_[0-9A-Za-z]{21}$`)

// createdID is the id that an API answered with, or that a page leads on to, or "".
func (a *answerStart) createdID(header http.Header) string {
	var body struct {
		ID         string `json:"id"`
		ProductID  string `json:"product_id"`
		CustomerID string `json:"customer_id"`
		Data       struct {
			ID string `json:"id"`
		} `json:"data"`
	}
	// An answer of another shape names nothing.
	_ = json.Unmarshal(a.kept, &body)
	return ourID.FindString(cmp.Or(body.ID, body.Data.ID, body.ProductID, body.CustomerID, path.Base(header.Get(echo.HeaderLocation))))
}
