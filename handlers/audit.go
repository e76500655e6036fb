package handlers

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
)

// Routes whose method does not tell whether they belong in the audit log.
var (
	idlePosts = []string{"/dashboard/search", "/dashboard/entitlements/check"}
	// An event is on record in the inbox, and one entry for each sale would bury all else.
	salesPosts   = []string{"/events"}
	notableReads = []string{
		"/dashboard/connections/:type/return",
		"/dashboard/exports/customers.csv", "/dashboard/exports/access.csv", "/exports/customers.csv", "/exports/access.csv",
	}
)

func (r Route) audited() bool {
	if r.Guard != Member && r.Guard != Stranger && r.Guard != Program {
		return false
	}
	if r.Method == get {
		return slices.Contains(notableReads, r.Path)
	}
	return !slices.Contains(idlePosts, r.Path) && !slices.Contains(salesPosts, r.Path)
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
		entry := domain.AuditEntry{Action: r.Method + " " + r.Path, Address: c.RealIP(), RequestID: web.RequestID(c)}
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
