package dashboard

import (
	"errors"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

const teamPath = root + "/team"

// Team lists the members and the open invitations.
func (h Handler) Team(c echo.Context) error { return h.renderTeam(c, ui.NewForm()) }

func (h Handler) renderTeam(c echo.Context, form *ui.Form) error {
	ctx := c.Request().Context()
	m := member(c)
	members, membersErr := h.Accounts.Team(ctx, liveID(c))
	invitations, invitationsErr := h.DB.ListInvitations(ctx, liveID(c), h.Now())
	if err := errors.Join(membersErr, invitationsErr); err != nil {
		return err
	}
	page := views.TeamPage{
		Business:    m.Business,
		UserID:      m.User.ID,
		Mates:       members,
		Invitations: invitations,
		Form:        form,
	}
	if h.OutboxDir != "" {
		page.LinkOf = h.Links.Invitation
	}
	return h.render(c, web.StatusOf(form), "Team", views.Team(page))
}

// InviteTeammate sends an invitation.
func (h Handler) InviteTeammate(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	err = h.Accounts.Invite(c.Request().Context(), *member(c), form.Text("email"), domain.Role(form.Get("role")))
	if form.Rejects(err) {
		return h.renderTeam(c, form)
	}
	web.Audit(c).About(form.Text("email"), form.Get("role"))
	return h.finish(c, err, teamPath, form.Text("email")+" is invited.")
}

// WithdrawInvitation ends an invitation.
func (h Handler) WithdrawInvitation(c echo.Context) error {
	email, err := h.Accounts.WithdrawInvitation(c.Request().Context(), liveID(c), c.Param("invitation_id"))
	web.Audit(c).About(email)
	return h.finish(c, err, teamPath, "The invitation of "+email+" is withdrawn.")
}

// SetRole changes a member's role.
func (h Handler) SetRole(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	role := domain.Role(form.Get("role"))
	target := teamPath
	email, err := h.Accounts.SetRole(c.Request().Context(), liveID(c), c.Param("user_id"), role)
	if err == nil && c.Param("user_id") == member(c).User.ID {
		target = root
	}
	web.Audit(c).About(email, string(role))
	return h.finish(c, err, target, email+" now has the "+string(role)+" role.")
}

// RemoveTeammate takes a member off the team.
func (h Handler) RemoveTeammate(c echo.Context) error {
	email, err := h.Accounts.RemoveTeammate(c.Request().Context(), liveID(c), c.Param("user_id"))
	web.Audit(c).About(email)
	return h.finish(c, err, teamPath, email+" is no longer on the team.")
}
