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

func (at site) collaboratorPath() string { return "/repos/" + at.name + "/collaborators/" + at.login }

func (at site) invitationPath(in *invitation) string {
	return "/repos/" + at.name + "/invitations/" + in.ID.String()
}

// invitation returns the account's, or nil.
func (at site) invitation(ctx context.Context, accountID string) (found *invitation, err error) {
	err = eachPage(ctx, at.client, "/repos/"+at.name+"/invitations", func(page []invitation) bool {
		for i := range page {
			if page[i].Invitee.ID.String() == accountID {
				found = &page[i]
			}
		}
		return found == nil
	})
	return found, err
}

// level returns the account's highest permission by any route, or "" for none.
// It asks twice, since a public repository gives everyone "read".
func (at site) level(ctx context.Context) (string, error) {
	if _, err := at.do(ctx, http.MethodGet, at.collaboratorPath(), nil, nil); err != nil {
		return "", unlessGone(err)
	}
	var found account
	_, err := at.do(ctx, http.MethodGet, at.collaboratorPath()+"/permission", nil, &found)
	if err == nil && found.RoleName == "" {
		err = errors.New("github sent a collaborator without a role")
	}
	return found.RoleName, err
}

// isDirect reports whether the account is a collaborator in its own right, and not only through the organisation.
func (at site) isDirect(ctx context.Context, accountID string) (direct bool, err error) {
	err = eachPage(ctx, at.client, "/repos/"+at.name+"/collaborators?affiliation=direct", func(page []account) bool {
		for _, user := range page {
			direct = direct || user.ID.String() == accountID
		}
		return !direct
	})
	return direct, err
}

// highest is the rank that the live grants call for together, or -1.
func (at site) highest(wanted []json.RawMessage) int {
	best := -1
	for _, raw := range wanted {
		best = max(best, rank(integration.DecodeConfig[Config](raw).Permission))
	}
	if at.isPersonal && best >= 0 {
		return rank("push")
	}
	return best
}

// put always names the permission, since GitHub's default is push.
func (at site) put(ctx context.Context, level int) (invited bool, err error) {
	answer, err := at.do(ctx, http.MethodPut, at.collaboratorPath(), map[string]string{"permission": levels[level]}, nil)
	return answer.Status == http.StatusCreated, err
}

func (at site) reinvite(ctx context.Context, in *invitation, level int) error {
	// Invitations call two of the levels by other names.
	name := strings.NewReplacer("pull", "read", "push", "write").Replace(levels[level])
	_, err := at.do(ctx, http.MethodPatch, at.invitationPath(in), map[string]string{"permissions": name}, nil)
	if errors.Is(err, errNotFound) {
		return errors.New("the invitation was answered meanwhile")
	}
	return err
}

// addCollaborator reads first, since the PUT would silently lower someone who has more.
func (at site) addCollaborator(ctx context.Context, o *integration.AccessRequest) (integration.Result, error) {
	given, want := integration.DecodeConfig[receipt](o.Receipt), at.highest(o.Wanted)
	in := integration.Result{Presence: domain.PresenceIn, URL: at.web + "/" + at.name}
	invited := integration.Result{Presence: domain.PresenceInvited, URL: in.URL + "/invitations"}
	// The invitation comes first, so one that is accepted in between is seen by the next call.
	open, err := at.invitation(ctx, o.Account.ID)
	if err != nil {
		return in, err
	}
	held, err := at.level(ctx)
	if isCustom := held != "" && rank(held) < 0; err != nil || isCustom || rank(held) >= want {
		return in, err
	}

	if held != "" {
		if direct, err := at.isDirect(ctx, o.Account.ID); err != nil {
			return in, err
		} else if direct && !given.Given {
			given.Prior = held
		}
		given.Given = true
		if err := o.Save(ctx, given); err != nil {
			return in, err
		}
		if _, err := at.put(ctx, want); !errors.Is(err, errBelowBase) {
			return in, err
		}
		return in, nil
	}

	if open != nil && !open.Expired {
		if rank(open.Permissions) >= want {
			return invited, nil
		}
		if !given.Given {
			given = receipt{Given: true, Prior: open.Permissions, InvitedAt: o.Now()}
		}
		if err := o.Save(ctx, given); err != nil {
			return invited, err
		}
		return invited, at.reinvite(ctx, open, want)
	}

	result := in
	err = at.invite(ctx, o, receipt{}, func() (sent bool, err error) {
		if open != nil {
			// What a PUT does to a lapsed invitation is not documented.
			if _, err := at.do(ctx, http.MethodDelete, at.invitationPath(open), nil, nil); unlessGone(err) != nil {
				return false, err
			}
		}
		if sent, err = at.put(ctx, want); sent {
			result = invited
		}
		return sent, err
	})
	return result, err
}

// lowerCollaborator brings the account down to what it had before or its other grants call for, or removes it.
func (at site) lowerCollaborator(ctx context.Context, o *integration.AccessRequest, given receipt) error {
	keep := max(at.highest(o.Wanted), rank(given.Prior))
	open, err := at.invitation(ctx, o.Account.ID)
	switch {
	case err != nil, open == nil:
	case keep < 0:
		// Removing a collaborator does not cancel the invitation sent to them.
		_, err = at.do(ctx, http.MethodDelete, at.invitationPath(open), nil, nil)
		err = unlessGone(err)
	case !open.Expired && rank(open.Permissions) > keep:
		err = at.reinvite(ctx, open, keep)
	}
	if err != nil {
		return err
	}
	if keep >= 0 {
		held, err := at.level(ctx)
		if err != nil || rank(held) <= keep {
			return err
		}
		if _, err := at.put(ctx, keep); !errors.Is(err, errBelowBase) {
			return err
		}
	}
	// Also after cancelling an invitation, which they may have accepted in between.
	_, err = at.do(ctx, http.MethodDelete, at.collaboratorPath(), nil, nil)
	return unlessGone(err)
}

func (at site) inRepository(ctx context.Context, o *integration.AccessRequest) (domain.Presence, error) {
	open, err := at.invitation(ctx, o.Account.ID)
	if err != nil {
		return "", err
	}
	_, err = at.do(ctx, http.MethodGet, at.collaboratorPath(), nil, nil)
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
	if _, err := at.reach(ctx, o.Connection, o.Target); err != nil {
		return "", err
	}
	return domain.PresenceOut, nil
}
