package github

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

const (
	invitationLife = 7 * 24 * time.Hour
	dailyCap       = 50
	capPatience    = 25 * time.Hour
	// olderOrgCap is the cap of an organisation that is over a month old.
	olderOrgCap = 500

	queued = "GitHub limits how many invitations go out in a day. Yours is in the queue and will be sent by itself."
)

// receipt is kept from our first change until the last grant ends.
type receipt struct {
	Given bool `json:"given,omitempty"`
	// Prior is the direct permission that the account had before, to be put back.
	Prior     string    `json:"prior,omitempty"`
	InvitedAt time.Time `json:"invited_at,omitzero"`
	// RefusedAt is when GitHub began to refuse the invitation without a reason.
	RefusedAt time.Time `json:"refused_at,omitzero"`
}

// site is a repository or organisation under its present name, known to be within the App's reach.
type site struct {
	client
	id, name                     string
	isOrg, isPersonal, isPrivate bool
	permissions                  map[string]string
	// login is the present name of the order's account, or "" if it is gone.
	login string
}

// reach finds a place, so that a later 404 means "no access" and not "no App".
func (p *Platform) reach(ctx context.Context, conn *integration.App, id string) (site, error) {
	place, ok := conn.Place(id)
	if !ok {
		return site{}, errLost
	}
	var in struct {
		installation
		SuspendedAt *time.Time `json:"suspended_at"`
	}
	_, err := p.asApp(conn).do(ctx, http.MethodGet, "/app/installations/"+place.Ref, nil, &in)
	at := site{client: p.asInstallation(conn, place.Ref), id: id, name: in.Account.Login, isOrg: place.Kind == kindOrganisation, permissions: in.Permissions}
	var repo repository
	if err == nil && !at.isOrg {
		// By id, since the old name of a renamed repository may now be another's.
		if _, err = at.do(ctx, http.MethodGet, "/repositories/"+id, nil, &repo); errors.Is(err, errNotFound) {
			_, err = at.do(ctx, http.MethodGet, "/repos/"+place.Name, nil, &repo)
		}
		at.name, at.isPrivate, at.isPersonal = repo.FullName, repo.Private, repo.Owner.Type == "User"
	}
	if errors.Is(err, errNotFound) || in.SuspendedAt != nil || (err == nil && !at.isOrg && repo.ID.String() != id) {
		return at, errLost
	}
	return at, err
}

func (p *Platform) visit(ctx context.Context, o *integration.AccessRequest) (site, error) {
	at, err := p.reach(ctx, o.Connection, o.Target)
	if err != nil {
		return at, err
	}
	var user account
	_, err = at.do(ctx, http.MethodGet, "/user/"+o.Account.ID, nil, &user)
	at.login = user.Login
	return at, unlessGone(err)
}

// Grant implements [integration.Platform].
func (p *Platform) Grant(ctx context.Context, o *integration.AccessRequest) (result integration.Result, err error) {
	at, err := p.visit(ctx, o)
	switch {
	case err != nil:
	case at.login == "":
		err = integration.Fail(integration.CustomerMustAct, "github_user_missing", "The customer’s GitHub account no longer exists.",
			"This GitHub account no longer exists. Connect another.")
	case at.isOrg:
		result, err = at.joinOrg(ctx, o)
	default:
		result, err = at.addCollaborator(ctx, o)
	}
	if errors.Is(err, errNotFound) {
		err = errLost
	}
	return result, err
}

// Remove implements [integration.Platform].
func (p *Platform) Remove(ctx context.Context, o *integration.AccessRequest) error {
	given := integration.DecodeConfig[receipt](o.Receipt)
	if !given.Given {
		return nil
	}
	at, err := p.visit(ctx, o)
	switch {
	case err != nil, at.login == "":
	case !at.isOrg:
		err = at.lowerCollaborator(ctx, o, given)
	case len(o.Wanted) == 0:
		err = at.leaveOrg(ctx)
	}
	if err != nil || len(o.Wanted) > 0 {
		return err
	}
	return o.Save(ctx, receipt{})
}

// Verify implements [integration.Platform].
func (p *Platform) Verify(ctx context.Context, o *integration.AccessRequest) (presence domain.Presence, err error) {
	at, err := p.visit(ctx, o)
	switch {
	case err != nil:
		return "", err
	case at.login == "":
		return domain.PresenceOut, nil
	case at.isOrg:
		presence, _, err = at.inOrg(ctx)
	default:
		presence, err = at.inRepository(ctx, o)
	}
	// An invitation that was never seen accepted, and whose time is up, has lapsed even if GitHub no longer lists it.
	neverIn := o.Presence == domain.PresenceInvited || o.Presence == domain.PresenceLapsed
	if presence == domain.PresenceOut && neverIn && o.Now().Sub(integration.DecodeConfig[receipt](o.Receipt).InvitedAt) >= invitationLife {
		presence = domain.PresenceLapsed
	}
	return presence, err
}

// Survey implements [integration.Surveyor].
func (p *Platform) Survey(ctx context.Context, conn *integration.App, target string, calls int) (func(string, json.RawMessage) bool, error) {
	at, err := p.reach(ctx, conn, target)
	if err != nil {
		return nil, err
	}
	path, listed := "/repos/"+at.name+"/collaborators", map[string]bool{}
	if at.isOrg {
		path = "/orgs/" + at.name + "/members"
	}
	err = eachPage(ctx, at.client, path, func(page []account) bool {
		for _, user := range page {
			listed[user.ID.String()] = true
		}
		calls--
		return calls > 0
	})
	return func(id string, _ json.RawMessage) bool { return listed[id] }, err
}

// invite makes a call that may send an invitation, within the daily cap.
// GitHub's reply at the cap is not documented, so we count for ourselves.
func (at site) invite(ctx context.Context, o *integration.AccessRequest, given receipt, put func() (invited bool, err error)) error {
	quota := "github invitations " + at.id
	sent, err := o.Uses(ctx, quota)
	if err != nil {
		return err
	}
	limit := dailyCap
	if at.isOrg && len(sent) >= limit {
		var org struct {
			CreatedAt time.Time `json:"created_at"`
		}
		if _, err := at.do(ctx, http.MethodGet, "/orgs/"+at.name, nil, &org); err != nil {
			return err
		}
		if o.Now().After(org.CreatedAt.AddDate(0, 1, 0)) {
			limit = olderOrgCap
		}
	}
	if len(sent) >= limit {
		return &integration.Failure{
			Code: "github_invitation_cap", Message: "Today’s invitations are used up.", Remedy: queued,
			RetryAfter: sent[len(sent)-limit].Add(24*time.Hour + time.Minute).Sub(o.Now()),
		}
	}
	refusedAt := cmp.Or(integration.DecodeConfig[receipt](o.Receipt).RefusedAt, o.Now())
	given.Given, given.InvitedAt, given.RefusedAt = true, o.Now(), time.Time{}
	if err := o.Save(ctx, given); err != nil {
		return err
	}
	invited, err := put()
	if invited || errors.Is(err, integration.ErrNoAnswer) {
		return errors.Join(err, o.Use(ctx, quota))
	}
	// Invitations sent by hand fill the cap too. If that is the reason, a day lifts it.
	if errors.Is(err, errUnexplained) && o.Now().Sub(refusedAt) <= capPatience {
		given.RefusedAt = refusedAt
		return cmp.Or(o.Save(ctx, given), error(errQueued))
	}
	return err
}

func (at site) membershipPath() string { return "/orgs/" + at.name + "/memberships/" + at.login }

func (at site) inOrg(ctx context.Context) (presence domain.Presence, isOwner bool, err error) {
	var found membership
	_, err = at.do(ctx, http.MethodGet, at.membershipPath(), nil, &found)
	switch {
	case errors.Is(err, errNotFound):
		return domain.PresenceOut, false, nil
	case err != nil:
		return "", false, err
	case found.State == "pending":
		return domain.PresenceInvited, false, nil
	}
	return domain.PresenceIn, found.Role == "admin", nil
}

// joinOrg reads first, since the PUT would demote an owner.
func (at site) joinOrg(ctx context.Context, o *integration.AccessRequest) (integration.Result, error) {
	presence, _, err := at.inOrg(ctx)
	if presence == domain.PresenceOut {
		presence = domain.PresenceInvited
		err = at.invite(ctx, o, receipt{}, func() (bool, error) {
			_, err := at.do(ctx, http.MethodPut, at.membershipPath(), map[string]string{"role": "member"}, nil)
			return err == nil, err
		})
	}
	if presence == domain.PresenceInvited {
		return integration.Result{Presence: presence, URL: at.web + "/orgs/" + at.name + "/invitation"}, err
	}
	return integration.Result{Presence: presence, URL: at.web + "/" + at.name}, err
}

// leaveOrg also cancels an invitation. It spares someone who has since been made an owner.
func (at site) leaveOrg(ctx context.Context) error {
	presence, isOwner, err := at.inOrg(ctx)
	if err != nil || presence == domain.PresenceOut || isOwner {
		return err
	}
	_, err = at.do(ctx, http.MethodDelete, at.membershipPath(), nil, nil)
	return unlessGone(err)
}
