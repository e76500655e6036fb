package sim

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

var (
	githubLevels = []string{"pull", "triage", "push", "maintain", "admin"}
	// Responses use other names for two of the levels.
	toRoleName   = strings.NewReplacer("pull", "read", "push", "write")
	fromRoleName = strings.NewReplacer("read", "pull", "write", "push")
)

func (g *GitHub) isMember(who string) bool {
	return g.Members[who] == "member" || g.Members[who] == "admin"
}

// level is someone's highest permission by any route.
func (g *GitHub) level(who string) string {
	baseIsHigher := slices.Index(githubLevels, g.BasePermission) > slices.Index(githubLevels, g.Collaborators[who])
	switch {
	case g.Members[who] == "admin":
		return "admin"
	case g.isMember(who) && baseIsHigher:
		return g.BasePermission
	}
	return g.Collaborators[who]
}

func (g *GitHub) invitationOf(who string) *GitHubInvitation {
	if i := slices.IndexFunc(g.Invitations, func(in *GitHubInvitation) bool { return in.Who == who }); i >= 0 {
		return g.Invitations[i]
	}
	return nil
}

func (g *GitHub) cancel(in *GitHubInvitation) {
	g.Invitations = slices.DeleteFunc(g.Invitations, func(other *GitHubInvitation) bool { return other == in })
}

func (g *GitHub) invitation(in *GitHubInvitation) JSON {
	return JSON{
		"id": in.ID, "invitee": g.user(in.Who), "permissions": toRoleName.Replace(in.Permission), "expired": in.Expired,
	}
}

// installationRoute serves a path to installation tokens, and passes handle the person that the path names.
func (g *GitHub) installationRoute(pattern string, handle func(r request, who string) (int, any)) {
	g.route(pattern, g.isInstallation, func(r request) (int, any) {
		who := g.find("login", r.PathValue("login"))
		repo := r.PathValue("repo")
		unknownRepo := repo != "" && (g.RepoHidden || r.PathValue("owner")+"/"+repo != g.RepoName)
		unknownUser := r.PathValue("login") != "" && who == ""
		switch {
		case unknownRepo, unknownUser:
			return notFound()
		case g.ReadOnly && r.Method != http.MethodGet:
			return githubError(http.StatusForbidden, "Resource not accessible by integration")
		}
		return handle(r, who)
	})
}

func (g *GitHub) repositoryRoutes() {
	const repo = " /repos/{owner}/{repo}"
	g.installationRoute("GET /repositories/"+strconv.Itoa(githubRepoID), func(request, string) (int, any) {
		if g.RepoHidden || g.Contrary {
			return notFound()
		}
		return http.StatusOK, g.repository()
	})
	g.installationRoute("GET"+repo, func(request, string) (int, any) { return http.StatusOK, g.repository() })
	g.installationRoute("GET"+repo+"/collaborators", func(r request, _ string) (int, any) {
		var list []JSON
		for _, who := range people {
			if g.Collaborators[who] != "" || (g.level(who) != "" && r.URL.Query().Get("affiliation") != "direct") {
				list = append(list, with(g.user(who), JSON{"role_name": toRoleName.Replace(g.level(who))}))
			}
		}
		return g.paged(r, list)
	})
	g.installationRoute("GET"+repo+"/collaborators/{login}", func(_ request, who string) (int, any) {
		if g.level(who) == "" {
			return notFound()
		}
		return http.StatusNoContent, nil
	})
	g.installationRoute("GET"+repo+"/collaborators/{login}/permission", func(_ request, who string) (int, any) {
		return http.StatusOK, JSON{"role_name": toRoleName.Replace(g.level(who)), "user": g.user(who)}
	})
	g.installationRoute("PUT"+repo+"/collaborators/{login}", g.addCollaborator)
	g.installationRoute("DELETE"+repo+"/collaborators/{login}", func(_ request, who string) (int, any) {
		delete(g.Collaborators, who)
		return http.StatusNoContent, nil
	})
	g.installationRoute("GET"+repo+"/invitations", func(r request, _ string) (int, any) {
		var list []JSON
		for _, in := range g.Invitations {
			if !in.Expired || !g.Contrary {
				list = append(list, g.invitation(in))
			}
		}
		return g.paged(r, list)
	})
	g.installationRoute("DELETE"+repo+"/invitations/{id}", g.changeInvitation)
	g.installationRoute("PATCH"+repo+"/invitations/{id}", g.changeInvitation)
}

func (g *GitHub) addCollaborator(r request, who string) (int, any) {
	permission := cmp.Or(r.text("permission"), "push")
	open := g.invitationOf(who)
	if g.Personal {
		permission = "push"
	}
	switch {
	case !slices.Contains(githubLevels, permission):
		return githubError(http.StatusUnprocessableEntity, "Validation Failed")
	case g.isMember(who) && slices.Index(githubLevels, permission) < slices.Index(githubLevels, g.BasePermission):
		return githubError(http.StatusUnprocessableEntity, "Cannot assign "+who+" permission of "+permission)
	case g.Collaborators[who] != "" || g.isMember(who):
		g.Collaborators[who] = permission
		return http.StatusNoContent, nil
	case open != nil && (!open.Expired || !g.Contrary):
		return http.StatusCreated, g.invitation(open)
	case g.Objection != "":
		return http.StatusUnprocessableEntity, JSON{
			"message": "Validation Failed", "errors": []JSON{{"code": "custom", "message": g.Objection}},
		}
	case g.InvitedToday >= 50:
		return githubError(http.StatusUnprocessableEntity, "Validation Failed")
	}
	g.cancel(open)
	g.InvitedToday++
	g.Invitations = append(g.Invitations, &GitHubInvitation{ID: g.nextID(), Who: who, Permission: permission})
	return http.StatusCreated, g.invitation(g.invitationOf(who))
}

func (g *GitHub) changeInvitation(r request, _ string) (int, any) {
	for _, in := range g.Invitations {
		if strconv.FormatInt(in.ID, 10) != r.PathValue("id") {
			continue
		}
		if r.Method == http.MethodDelete {
			g.cancel(in)
			return http.StatusNoContent, nil
		}
		in.Permission = fromRoleName.Replace(r.text("permissions"))
		return http.StatusOK, g.invitation(in)
	}
	return notFound()
}

func (g *GitHub) membership(who string) (int, any) {
	switch g.Members[who] {
	case "":
		return notFound()
	case "pending":
		return http.StatusOK, JSON{"state": "pending", "role": "member"}
	}
	return http.StatusOK, JSON{"state": "active", "role": g.Members[who]}
}

func (g *GitHub) orgRoutes() {
	const org = " /orgs/" + GitHubOrg
	g.installationRoute("GET"+org, func(request, string) (int, any) {
		found := with(g.owner(), JSON{"created_at": g.OrgCreatedAt})
		if g.Plan != "" {
			found["plan"] = JSON{"name": g.Plan}
		}
		return http.StatusOK, found
	})
	g.installationRoute("GET"+org+"/members", func(r request, _ string) (int, any) {
		var list []JSON
		for _, who := range people {
			if g.isMember(who) {
				list = append(list, g.user(who))
			}
		}
		return g.paged(r, list)
	})
	g.installationRoute("GET"+org+"/memberships/{login}", func(_ request, who string) (int, any) {
		return g.membership(who)
	})
	g.installationRoute("PUT"+org+"/memberships/{login}", func(r request, who string) (int, any) {
		if g.isMember(who) {
			g.Members[who] = cmp.Or(r.text("role"), "member")
		} else {
			g.Members[who] = "pending"
		}
		return g.membership(who)
	})
	g.installationRoute("DELETE"+org+"/memberships/{login}", func(_ request, who string) (int, any) {
		if g.Members[who] == "" {
			return notFound()
		}
		if g.isMember(who) {
			delete(g.Collaborators, who)
		}
		delete(g.Members, who)
		return http.StatusNoContent, nil
	})
}
