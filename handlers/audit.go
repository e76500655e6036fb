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

// withAudit writes an audit entry after the route has succeeded. No other request code writes
// one. The entry never takes anything from the request's body or query.
func withAudit(s *web.Services, r Route) Route {
	if !r.audited() {
		return r
	}
	handle := r.Handle
	r.Handle = func(c echo.Context) error {
		recorder := &responseRecorder{ResponseWriter: c.Response().Writer}
		if r.Guard == Program && r.Method == post {
			c.Response().Writer = recorder
		}
		err := handle(c)
		if err != nil {
			return err
		}
		response := c.Response()
		note := web.Audit(c)
		replayed := response.Header().Get("Idempotent-Replayed") != ""
		if response.Status >= http.StatusBadRequest || note.Refused || replayed {
			return nil
		}
		entry := domain.AuditEntry{Action: r.pattern(), Address: c.RealIP(), RequestID: web.RequestID(c)}
		var business domain.Business
		if m := web.Member(c); m != nil {
			business = m.Business
			entry.ActorKind = domain.ActorMerchant
			entry.ActorID = m.User.ID
			entry.ActorName = m.User.Email
		} else if p := web.Program(c); p != nil {
			business = p.Business
			entry.ActorKind = domain.ActorAPI
			entry.ActorID = p.Key.ID
			entry.ActorName = p.Key.Name
		} else {
			return nil
		}
		for _, name := range c.ParamNames() {
			if name == "id" || name == "type" || strings.HasSuffix(name, "_id") {
				entry.Subjects = append(entry.Subjects, c.Param(name))
			}
		}
		entry.Subjects = append(entry.Subjects, note.Subjects...)
		if id := recorder.createdID(response.Header()); len(entry.Subjects) == 0 && id != "" {
			entry.Subjects = []string{id}
		}

		// The change is committed, so it is recorded even if the client has disconnected.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(c.Request().Context()), 5*time.Second)
		defer cancel()
		if err := s.Accounts.Audit(ctx, business, entry); err != nil {
			s.Logger.Error(
				"a change is missing from the audit log",
				"request_id", entry.RequestID,
				"action", entry.Action,
				"actor_id", entry.ActorID,
				"error", err,
			)
		}
		return nil
	}
	return r
}

// responseRecorder keeps the start of a response body, to find the id of what was created.
type responseRecorder struct {
	http.ResponseWriter
	start []byte
}

func (w *responseRecorder) Write(p []byte) (int, error) {
	const enough = 64 << 10
	w.start = append(w.start, p[:min(len(p), enough-len(w.start))]...)
	return w.ResponseWriter.Write(p)
}

func (w *responseRecorder) Unwrap() http.ResponseWriter { return w.ResponseWriter }

var idPattern = regexp.MustCompile(`^[a-z]{2,5}_[0-9A-Za-z]{21}$`)

// createdID returns the id in an API's response body or in a page's redirect, or "".
func (w *responseRecorder) createdID(header http.Header) string {
	var body struct {
		ID         string `json:"id"`
		ProductID  string `json:"product_id"`
		CustomerID string `json:"customer_id"`
		Data       struct {
			ID string `json:"id"`
		} `json:"data"`
	}
	// A body of any other form has no id, so the error is ignored.
	_ = json.Unmarshal(w.start, &body)
	return idPattern.FindString(
		cmp.Or(body.ID, body.Data.ID, body.ProductID, body.CustomerID, path.Base(header.Get(echo.HeaderLocation))),
	)
}
