package dashboard

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/service/platformaccess"
	"github.com/grantline/grantline/oauth"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

func platformOf(c echo.Context) domain.IntegrationType {
	return domain.IntegrationType(c.Param("type"))
}

func connectionView(conn *platformaccess.ConnectionDetails) views.ConnectionView {
	view := views.ConnectionView{
		Connection: conn.Connection,
		Kind:       conn.Platform.Describe(),
		Tested:     conn.Tested,
		InSettings: conn.InSettings,
	}
	for _, place := range conn.App.Places {
		view.Places = append(view.Places, domain.Place{ID: place.ID, Name: place.Name, Kind: place.Kind})
	}
	return view
}

// Connections lists the platforms, and the removals that are stuck on them.
func (h Handler) Connections(c echo.Context) error {
	ctx := c.Request().Context()
	connections, err := h.Platforms.Connections(ctx, businessID(c))
	if err != nil {
		return err
	}
	page := views.ConnectionsPage{Integrations: h.Integrations}
	for _, conn := range connections {
		page.Connections = append(page.Connections, connectionView(conn))
	}
	page.StuckCount, err = h.DB.CountStuckRemovals(ctx, businessID(c))
	if err != nil {
		return err
	}
	stuck, err := h.DB.ListStuckRemovals(ctx, businessID(c), pageSize)
	if err != nil {
		return err
	}
	for _, removal := range stuck {
		page.Stuck = append(page.Stuck, views.StuckRemoval(removal))
	}
	return h.render(c, http.StatusOK, "Connections", views.Connections(page))
}

// Connection takes the merchant through connecting one platform.
func (h Handler) Connection(c echo.Context) error { return h.renderConnection(c, nil) }

func (h Handler) renderConnection(c echo.Context, form *ui.Form) error {
	ctx := c.Request().Context()
	conn, err := h.Platforms.Connection(ctx, businessID(c), platformOf(c))
	if err != nil {
		return err
	}
	page := views.ConnectionPage{ConnectionView: connectionView(conn), Guide: conn.Platform.Guide(conn.App), Form: form}
	if page.Form == nil {
		page.Form = ui.NewForm()
	}
	for _, credential := range page.Guide.Credentials {
		page.Variables = append(page.Variables, credential.Variable(conn.Type))
		if credential.Secret {
			page.Form.Del(credential.Name)
		} else if form == nil {
			page.Form.Set(credential.Name, conn.App.Credentials[credential.Name])
		}
	}
	page.Warnings = h.Platforms.AppWarnings(ctx, conn)
	_, page.Listens = conn.Platform.(integration.UpdatePoller)
	targets, err := h.DB.ListBusyTargets(ctx, businessID(c), conn.Type)
	if err != nil {
		return err
	}
	page.Grants = map[string]int64{}
	for _, target := range targets {
		page.Grants[target.Target] = target.Grants
	}
	return h.render(c, web.StatusOf(page.Form), page.Kind.Label, views.Connection(page))
}

// unavailableAsConflict turns "the platform is unavailable" into a conflict error, so that the
// page shows its message like that of any other refusal.
func unavailableAsConflict(err error) error {
	if domain.KindOf(err) == domain.KindUnavailable {
		return domain.Refuse(domain.KindConflict, "%s", err.Error())
	}
	return err
}

// Connect tests and saves an app's credentials.
func (h Handler) Connect(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	var given map[string]string
	if !form.Has("from_settings") {
		given = map[string]string{}
		for name := range form.Values {
			given[name] = form.Text(name)
		}
	}
	err = unavailableAsConflict(h.Platforms.Connect(c.Request().Context(), caller(c), platformOf(c), given))
	if form.Rejects(err) {
		return h.renderConnection(c, form)
	}
	return h.finish(c, err, links.ConnectionPath(platformOf(c)), "The credentials work, and are saved.")
}

// TestConnection checks a connection and reconciles it now.
func (h Handler) TestConnection(c echo.Context) error {
	err := unavailableAsConflict(h.Platforms.Test(c.Request().Context(), caller(c), platformOf(c)))
	return h.finish(
		c,
		err,
		links.ConnectionPath(platformOf(c)),
		"The credentials work. Everyone’s access is being checked, and whatever waited is being tried again.",
	)
}

// Disconnect deletes a connection.
func (h Handler) Disconnect(c echo.Context) error {
	err := h.Platforms.Disconnect(c.Request().Context(), caller(c), platformOf(c))
	return h.finish(c, err, root+"/connections", h.Integrations.Describe(platformOf(c)).Label+" is disconnected.")
}

// BeginInstall sends the merchant to the platform's consent screen.
func (h Handler) BeginInstall(c echo.Context) error {
	err := h.ToConsent(c, func(browser string) (string, error) {
		return h.Platforms.BeginInstall(c.Request().Context(), caller(c), platformOf(c), browser)
	})
	if err != nil {
		return h.finish(c, err, links.ConnectionPath(platformOf(c)), "")
	}
	return nil
}

var installFailures = map[error]string{
	oauth.ErrDenied:       "You did not give permission, so nothing was connected.",
	oauth.ErrExpired:      "That took too long, so nothing was connected. Try again.",
	oauth.ErrReplayed:     "That authorisation was already used. What it connected is below.",
	oauth.ErrOtherBrowser: "That authorisation began in another browser, so nothing was connected. Try again here.",
	oauth.ErrUnknownState: web.ErrUnknownConsent.Message,
}

// FinishInstall handles the merchant's return from the consent screen.
func (h Handler) FinishInstall(c echo.Context) error {
	ctx := c.Request().Context()
	err := h.Platforms.FinishInstall(ctx, caller(c), platformOf(c), h.ConsentSession(c).Browser(), c.QueryParams())
	for cause, message := range installFailures {
		if errors.Is(err, cause) {
			err = domain.Refuse(domain.KindConflict, "%s", message)
		}
	}
	return h.finish(
		c,
		unavailableAsConflict(err),
		links.ConnectionPath(platformOf(c)),
		h.Integrations.Describe(platformOf(c)).Label+" is connected.",
	)
}

// RetryRemoval tries a stuck removal now.
func (h Handler) RetryRemoval(c echo.Context) error {
	err := h.Platforms.RetryRemoval(c.Request().Context(), caller(c), c.Param("grant_id"))
	return h.finish(c, err, grantPath(c), "The removal is being tried again.")
}

// DismissRemoval gives up on a stuck removal.
func (h Handler) DismissRemoval(c echo.Context) error {
	err := h.Platforms.DismissRemoval(c.Request().Context(), caller(c), c.Param("grant_id"))
	return h.finish(c, err, grantPath(c), "The removal will not be tried again.")
}
