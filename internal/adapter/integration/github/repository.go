package github

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

type invitation struct {
	ID          json.Number `json:"id"`
	Invitee     account     `json:"invitee"`
	Permissions string      `json:"permissions"`
	Expired     bool        `json:"expired"`
}

func (t targetClient) collaboratorPath() string {
	return "/repos/" + t.name + "/collaborators/" + t.login
}

func (t targetClient) invitationPath(in *invitation) string {
	return "/repos/" + t.name + "/invitations/" + in.ID.String()
}

// invitation returns the account's open invitation, or nil.
func (t targetClient) invitation(ctx context.Context, accountID string) (found *invitation, err error) {
	err = eachPage(ctx, t.client, "/repos/"+t.name+"/invitations", func(page []invitation) bool {
		for i := range page {
			if page[i].Invitee.ID.String() == accountID {
				found = &page[i]
			}
		}
		return found == nil
	})
	return found, err
}

// ListInvitations implements [integration.InvitationLister]. It lists none for
// an organisation, whose invitations do not have the account's id.
func (p *Platform) ListInvitations(
	ctx context.Context, app *integration.App, target string, calls int,
) (map[string]domain.Presence, error) {
	if place, _ := app.Place(target); place.Kind == kindOrganisation {
		return nil, nil
	}
	t, err := p.openTarget(ctx, app, target)
	if err != nil {
		return nil, err
	}
	listed := map[string]domain.Presence{}
	err = eachPage(ctx, t.client, "/repos/"+t.name+"/invitations", func(page []invitation) bool {
		for _, in := range page {
			presence := domain.PresenceInvited
			if in.Expired {
				presence = domain.PresenceLapsed
			}
			listed[in.Invitee.ID.String()] = presence
		}
		calls--
		return calls > 0
	})
	return listed, err
}

// level returns the account's highest permission by any route, or "" for none.
// It asks twice, since a public repository gives everyone "read".
func (t targetClient) level(ctx context.Context) (string, error) {
	if _, err := t.do(ctx, http.MethodGet, t.collaboratorPath(), nil, nil); err != nil {
		return "", ignoreNotFound(err)
	}
	var found account
	_, err := t.do(ctx, http.MethodGet, t.collaboratorPath()+"/permission", nil, &found)
	if err == nil && found.RoleName == "" {
		err = errors.New("github sent a collaborator without a role")
	}
	return found.RoleName, err
}

// isDirect reports whether the account is a direct collaborator, and not only one through the organisation.
func (t targetClient) isDirect(ctx context.Context, accountID string) (direct bool, err error) {
	err = eachPage(ctx, t.client, "/repos/"+t.name+"/collaborators?affiliation=direct", func(page []account) bool {
		for _, user := range page {
			direct = direct || user.ID.String() == accountID
		}
		return !direct
	})
	return direct, err
}

// highest returns the highest rank that any of the live grants needs, or -1.
func (t targetClient) highest(wanted []json.RawMessage) int {
	best := -1
	for _, raw := range wanted {
		best = max(best, rank(integration.DecodeConfig[Config](raw).Permission))
	}
	if t.isPersonal && best >= 0 {
		return rank("push")
	}
	return best
}

// put always names the permission, since GitHub's default is push.
func (t targetClient) put(ctx context.Context, level int) (invited bool, err error) {
	body := map[string]string{"permission": levels[level]}
	response, err := t.do(ctx, http.MethodPut, t.collaboratorPath(), body, nil)
	return response.Status == http.StatusCreated, err
}

func (t targetClient) reinvite(ctx context.Context, in *invitation, level int) error {
	// Invitations call two of the levels by other names.
	name := strings.NewReplacer("pull", "read", "push", "write").Replace(levels[level])
	_, err := t.do(ctx, http.MethodPatch, t.invitationPath(in), map[string]string{"permissions": name}, nil)
	if errors.Is(err, errNotFound) {
		return errors.New("the invitation was answered meanwhile")
	}
	return err
}

// addCollaborator reads first, since the PUT would silently lower someone who has more.
func (t targetClient) addCollaborator(ctx context.Context, req *integration.AccessRequest) (integration.Result, error) {
	saved := integration.DecodeConfig[receipt](req.Receipt)
	want := t.highest(req.Wanted)
	in := integration.Result{Presence: domain.PresenceIn, URL: t.web + "/" + t.name}
	invited := integration.Result{Presence: domain.PresenceInvited, URL: in.URL + "/invitations"}
	// Read the invitation first. If it is accepted in between, the next call sees the collaborator.
	open, err := t.invitation(ctx, req.Account.ID)
	if err != nil {
		return in, err
	}
	current, err := t.level(ctx)
	if err != nil {
		return in, err
	}
	isCustom := current != "" && rank(current) < 0
	if isCustom || rank(current) >= want {
		return in, nil
	}
	if current != "" {
		direct, err := t.isDirect(ctx, req.Account.ID)
		if err != nil {
			return in, err
		}
		if direct && !saved.Given {
			saved.Prior = current
		}
		saved.Given = true
		if err := req.Save(ctx, saved); err != nil {
			return in, err
		}
		if _, err := t.put(ctx, want); !errors.Is(err, errBelowBase) {
			return in, err
		}
		return in, nil
	}

	if open != nil && !open.Expired {
		if rank(open.Permissions) >= want {
			return invited, nil
		}
		if !saved.Given {
			saved = receipt{Given: true, Prior: open.Permissions, InvitedAt: req.Now()}
		}
		if err := req.Save(ctx, saved); err != nil {
			return invited, err
		}
		return invited, t.reinvite(ctx, open, want)
	}

	result := in
	err = t.invite(ctx, req, receipt{}, func() (sent bool, err error) {
		if open != nil {
			// GitHub does not document what a PUT does to an expired invitation, so delete that first.
			if _, err := t.do(ctx, http.MethodDelete, t.invitationPath(open), nil, nil); ignoreNotFound(err) != nil {
				return false, err
			}
		}
		sent, err = t.put(ctx, want)
		if sent {
			result = invited
		}
		return sent, err
	})
	return result, err
}

// lowerCollaborator lowers the account to the permission that it had before or
// that its other grants need. If there is neither, it removes the account.
func (t targetClient) lowerCollaborator(ctx context.Context, req *integration.AccessRequest, saved receipt) error {
	keep := max(t.highest(req.Wanted), rank(saved.Prior))
	open, err := t.invitation(ctx, req.Account.ID)
	if err != nil {
		return err
	}
	switch {
	case open == nil:
	case keep < 0:
		// Removing a collaborator does not cancel the invitation sent to them.
		_, err = t.do(ctx, http.MethodDelete, t.invitationPath(open), nil, nil)
		err = ignoreNotFound(err)
	case !open.Expired && rank(open.Permissions) > keep:
		err = t.reinvite(ctx, open, keep)
	}
	if err != nil {
		return err
	}
	if keep >= 0 {
		current, err := t.level(ctx)
		if err != nil {
			return err
		}
		if rank(current) <= keep {
			return nil
		}
		if _, err := t.put(ctx, keep); !errors.Is(err, errBelowBase) {
			return err
		}
	}
	// Do this after cancelling an invitation too, because they may have accepted it in between.
	_, err = t.do(ctx, http.MethodDelete, t.collaboratorPath(), nil, nil)
	return ignoreNotFound(err)
}

func (t targetClient) inRepository(ctx context.Context, req *integration.AccessRequest) (domain.Presence, error) {
	open, err := t.invitation(ctx, req.Account.ID)
	if err != nil {
		return "", err
	}
	_, err = t.do(ctx, http.MethodGet, t.collaboratorPath(), nil, nil)
	switch {
	case err == nil:
		return domain.PresenceIn, nil
	case !errors.Is(err, errNotFound):
		return "", err
	case open != nil && open.Expired:
		return domain.PresenceLapsed, nil
	case open != nil:
		return domain.PresenceInvited, nil
	}
	// The App may have lost the repository a moment ago, which gives the same 404.
	if _, err := t.openTarget(ctx, req.Connection, req.Target); err != nil {
		return "", err
	}
	return domain.PresenceOut, nil
}
