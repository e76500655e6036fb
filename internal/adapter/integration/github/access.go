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
	// maxRefusalPeriod is how long we retry an invitation that GitHub refuses without a reason.
	maxRefusalPeriod = 25 * time.Hour
	// higherOrgCap is the cap of an organisation that is over a month old, or on a paid plan.
	higherOrgCap = 500

	queuedRemedy = "GitHub limits how many invitations go out in a day. " +
		"Yours is in the queue and will be sent by itself."
)

// receipt is kept from our first change until the last grant ends.
type receipt struct {
	Given bool `json:"given,omitempty"`
	// Prior is the direct permission that the account had before, to be put back.
	Prior     string    `json:"prior,omitempty"`
	InvitedAt time.Time `json:"invited_at,omitzero"`
	// RefusedAt is when GitHub began to refuse the invitation without a reason.
	RefusedAt time.Time `json:"refused_at,omitzero"`
	// Leaving is set once we may have removed the account from the organisation.
	Leaving bool `json:"leaving,omitempty"`
}

// targetClient calls the API for one repository or organisation that the App is
// known to have access to. It holds the target's present name.
type targetClient struct {
	client
	id, name                     string
	isOrg, isPersonal, isPrivate bool
	permissions                  map[string]string
	// login is the present name of the request's account, or "" if the account no longer exists.
	login string
}

// openTarget checks that the App still has access to a place. A later 404 then
// means that the customer has no access, and not that the App has lost its own.
func (p *Platform) openTarget(ctx context.Context, app *integration.App, id string) (targetClient, error) {
	place, ok := app.Place(id)
	if !ok {
		return targetClient{}, errTargetMissing
	}
	var in struct {
		installation
		SuspendedAt *time.Time `json:"suspended_at"`
	}
	_, err := p.asApp(app).do(ctx, http.MethodGet, "/app/installations/"+place.Ref, nil, &in)
	t := targetClient{
		client:      p.asInstallation(app, place.Ref),
		id:          id,
		name:        in.Account.Login,
		isOrg:       place.Kind == kindOrganisation,
		permissions: in.Permissions,
	}
	var repo repository
	if err == nil && !t.isOrg {
		// Look it up by id, since the old name of a renamed repository may now belong to another.
		_, err = t.do(ctx, http.MethodGet, "/repositories/"+id, nil, &repo)
		if errors.Is(err, errNotFound) {
			_, err = t.do(ctx, http.MethodGet, "/repos/"+place.Name, nil, &repo)
		}
		t.name = repo.FullName
		t.isPrivate = repo.Private
		t.isPersonal = repo.Owner.Type == "User"
	}
	if errors.Is(err, errNotFound) || in.SuspendedAt != nil || (err == nil && !t.isOrg && repo.ID.String() != id) {
		return t, errTargetMissing
	}
	return t, err
}

// openForAccount is [Platform.openTarget], and also looks up the account's present login.
func (p *Platform) openForAccount(ctx context.Context, req *integration.AccessRequest) (targetClient, error) {
	t, err := p.openTarget(ctx, req.Connection, req.Target)
	if err != nil {
		return t, err
	}
	var user account
	_, err = t.do(ctx, http.MethodGet, "/user/"+req.Account.ID, nil, &user)
	t.login = user.Login
	return t, ignoreNotFound(err)
}

// Grant implements [integration.Platform].
func (p *Platform) Grant(ctx context.Context, req *integration.AccessRequest) (result integration.Result, err error) {
	t, err := p.openForAccount(ctx, req)
	if err != nil {
		return result, err
	}
	switch {
	case t.login == "":
		err = integration.Fail(integration.CustomerMustAct, "github_user_missing",
			"The customer’s GitHub account no longer exists.",
			"This GitHub account no longer exists. Connect another.")
	case t.isOrg:
		result, err = t.joinOrg(ctx, req)
	default:
		result, err = t.addCollaborator(ctx, req)
	}
	if errors.Is(err, errNotFound) {
		err = errTargetMissing
	}
	return result, err
}

// Remove implements [integration.Platform].
func (p *Platform) Remove(ctx context.Context, req *integration.AccessRequest) error {
	saved := integration.DecodeConfig[receipt](req.Receipt)
	if !saved.Given {
		return nil
	}
	t, err := p.openForAccount(ctx, req)
	if err != nil {
		return err
	}
	switch {
	case t.login == "":
	case !t.isOrg:
		err = t.lowerCollaborator(ctx, req, saved)
	case len(req.Wanted) == 0:
		err = t.leaveOrg(ctx, req, saved)
	}
	if err != nil {
		return err
	}
	if len(req.Wanted) > 0 {
		return nil
	}
	return req.Save(ctx, receipt{})
}

// Verify implements [integration.Platform].
func (p *Platform) Verify(ctx context.Context, req *integration.AccessRequest) (presence domain.Presence, err error) {
	t, err := p.openForAccount(ctx, req)
	switch {
	case err != nil:
		return "", err
	case t.login == "":
		return domain.PresenceOut, nil
	case t.isOrg:
		presence, _, err = t.inOrg(ctx)
	default:
		presence, err = t.inRepository(ctx, req)
	}
	// If we never saw the invitation accepted and its time is up, it has expired, even if GitHub no longer lists it.
	neverIn := req.Presence == domain.PresenceInvited || req.Presence == domain.PresenceLapsed
	invitedAt := integration.DecodeConfig[receipt](req.Receipt).InvitedAt
	if presence == domain.PresenceOut && neverIn && req.Now().Sub(invitedAt) >= invitationLife {
		presence = domain.PresenceLapsed
	}
	return presence, err
}

// ListMembers implements [integration.MemberLister].
func (p *Platform) ListMembers(
	ctx context.Context, app *integration.App, target string, calls int,
) (integration.HasAccess, error) {
	t, err := p.openTarget(ctx, app, target)
	if err != nil {
		return nil, err
	}
	path := "/repos/" + t.name + "/collaborators"
	listed := map[string]bool{}
	if t.isOrg {
		path = "/orgs/" + t.name + "/members"
	}
	err = eachPage(ctx, t.client, path, func(page []account) bool {
		for _, user := range page {
			listed[user.ID.String()] = true
		}
		calls--
		return calls > 0
	})
	return func(id string, _ json.RawMessage) bool { return listed[id] }, err
}

type organisation struct {
	CreatedAt time.Time `json:"created_at"`
	// Plan is sent only to an App that may read it.
	Plan struct {
		Name string `json:"name"`
	} `json:"plan"`
}

func (o organisation) hasHigherCap(now time.Time) bool {
	isPaid := o.Plan.Name != "" && o.Plan.Name != "free"
	return isPaid || now.After(o.CreatedAt.AddDate(0, 1, 0))
}

// invite makes a call that may send an invitation, within the daily cap.
// GitHub does not document its response at the cap, so we count the invitations ourselves.
func (t targetClient) invite(
	ctx context.Context, req *integration.AccessRequest, saved receipt, put func() (invited bool, err error),
) error {
	quota := "github invitations " + t.id
	sent, err := req.Uses(ctx, quota)
	if err != nil {
		return err
	}
	limit := dailyCap
	if t.isOrg && len(sent) >= limit {
		var org organisation
		if _, err := t.do(ctx, http.MethodGet, "/orgs/"+t.name, nil, &org); err != nil {
			return err
		}
		if org.hasHigherCap(req.Now()) {
			limit = higherOrgCap
		}
	}
	if len(sent) >= limit {
		return &integration.Failure{
			Code: "github_invitation_cap", Message: "Today’s invitations are used up.", Remedy: queuedRemedy,
			RetryAfter: sent[len(sent)-limit].Add(24*time.Hour + time.Minute).Sub(req.Now()),
		}
	}
	refusedAt := cmp.Or(integration.DecodeConfig[receipt](req.Receipt).RefusedAt, req.Now())
	saved.Given = true
	saved.InvitedAt = req.Now()
	saved.RefusedAt = time.Time{}
	if err := req.Save(ctx, saved); err != nil {
		return err
	}
	invited, err := put()
	if invited || errors.Is(err, integration.ErrNoResponse) {
		return errors.Join(err, req.Use(ctx, quota))
	}
	// Invitations sent by hand also count toward the cap. If that is the cause, it ends within a day.
	if errors.Is(err, errUnexplained) && req.Now().Sub(refusedAt) <= maxRefusalPeriod {
		saved.RefusedAt = refusedAt
		return cmp.Or(req.Save(ctx, saved), error(errQueued))
	}
	return err
}

func (t targetClient) membershipPath() string { return "/orgs/" + t.name + "/memberships/" + t.login }

func (t targetClient) inOrg(ctx context.Context) (presence domain.Presence, isOwner bool, err error) {
	var found membership
	_, err = t.do(ctx, http.MethodGet, t.membershipPath(), nil, &found)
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
func (t targetClient) joinOrg(ctx context.Context, req *integration.AccessRequest) (integration.Result, error) {
	presence, _, err := t.inOrg(ctx)
	if presence == domain.PresenceOut {
		presence = domain.PresenceInvited
		err = t.invite(ctx, req, receipt{}, func() (bool, error) {
			_, err := t.do(ctx, http.MethodPut, t.membershipPath(), map[string]string{"role": "member"}, nil)
			return err == nil, err
		})
	}
	if presence == domain.PresenceInvited {
		return integration.Result{Presence: presence, URL: t.web + "/orgs/" + t.name + "/invitation"}, err
	}
	return integration.Result{Presence: presence, URL: t.web + "/" + t.name}, err
}

// leaveOrg also cancels an invitation. It does not remove someone who has since been made an owner.
// GitHub also takes a removed member off the organisation's repositories, so those are delivered again.
func (t targetClient) leaveOrg(ctx context.Context, req *integration.AccessRequest, saved receipt) error {
	presence, isOwner, err := t.inOrg(ctx)
	if err != nil {
		return err
	}
	if isOwner || (presence == domain.PresenceOut && !saved.Leaving) {
		return nil
	}
	// This is repeated after a removal without a response, which may have taken effect late.
	if err := req.RedeliverAt(ctx, repositoriesOf(req.Connection, t.id)); err != nil {
		return err
	}
	if presence == domain.PresenceOut {
		return nil
	}
	saved.Leaving = true
	if err := req.Save(ctx, saved); err != nil {
		return err
	}
	_, err = t.do(ctx, http.MethodDelete, t.membershipPath(), nil, nil)
	return ignoreNotFound(err)
}

// repositoriesOf returns the ids of an organisation's connected repositories, which share its installation.
func repositoriesOf(app *integration.App, orgID string) (ids []string) {
	org, _ := app.Place(orgID)
	for _, place := range app.Places {
		if place.Kind == kindRepository && place.Ref == org.Ref {
			ids = append(ids, place.ID)
		}
	}
	return ids
}
