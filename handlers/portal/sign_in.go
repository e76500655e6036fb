package portal

import (
	"errors"
	"net/http"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/service/customers"
	views "github.com/grantline/grantline/views/portal"
	"github.com/grantline/grantline/views/ui"
)

// These cookie keys hold the sign-in that this browser requested. A code works only with that sign-in.
const (
	pendingSignIn = "sign-in"
	pendingEmail  = "sign-in address"
)

func (h Handler) renderSignIn(c echo.Context, status int, form *ui.Form, notice string) error {
	return h.render(c, status, "Sign in", func(shell views.Shell) templ.Component {
		return views.SignIn(shell, form, notice)
	})
}

// RequestSignIn mails a link and a code. The response is the same for every address.
func (h Handler) RequestSignIn(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	id, err := h.Customers.RequestSignIn(c.Request().Context(), business(c).ID, form.Text("email"))
	if form.Rejects(err) {
		status, _ := web.Explain(err)
		return h.renderSignIn(c, status, form, "")
	}
	if err == nil {
		err = h.session(c).Set(pendingSignIn, id, pendingEmail, form.Text("email"))
	}
	if err != nil {
		return err
	}
	return web.Redirect(c, home(c)+"/code")
}

// CodePage asks for the mailed code.
func (h Handler) CodePage(c echo.Context) error { return h.renderCode(c, ui.NewForm()) }

func (h Handler) renderCode(c echo.Context, form *ui.Form) error {
	if h.session(c).Get(pendingSignIn) == "" {
		return web.Redirect(c, home(c))
	}
	form.Set("email", h.session(c).Get(pendingEmail))
	title := views.Shell{CannotSendMail: h.cannotSendMail(c)}.CodeHeading()
	return h.render(c, web.StatusOf(form), title, func(shell views.Shell) templ.Component {
		return views.Code(shell, form, customers.SignInLifetime)
	})
}

// EnterWithCode signs in with the mailed code.
func (h Handler) EnterWithCode(c echo.Context) error {
	ctx := c.Request().Context()
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	token, err := h.Customers.EnterWithCode(ctx, business(c).ID, h.session(c).Get(pendingSignIn), form.Get("code"))
	if form.Rejects(err) {
		return h.renderCode(c, form)
	}
	return h.finishSignIn(c, token, err)
}

// EnterPage is the page of the mailed link. Opening it does not use up the link.
func (h Handler) EnterPage(c echo.Context) error {
	token := c.QueryParam("token")
	customer, err := h.Customers.PeekLink(c.Request().Context(), business(c).ID, token)
	if err != nil {
		return h.finishSignIn(c, "", err)
	}
	return h.render(c, http.StatusOK, "Sign in", func(shell views.Shell) templ.Component {
		return views.Enter(shell, token, customer.Label())
	})
}

// EnterWithLink signs in with the mailed link's token.
func (h Handler) EnterWithLink(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	token, err := h.Customers.EnterWithLink(c.Request().Context(), business(c).ID, form.Get("token"))
	return h.finishSignIn(c, token, err)
}

// finishSignIn stores the login token and redirects. If the link or code no longer works, it
// shows the sign-in form again.
func (h Handler) finishSignIn(c echo.Context, token string, err error) error {
	switch {
	case errors.Is(err, customers.ErrSignInOver) && visitor(c) != nil:
		return h.session(c).RedirectWith(
			home(c), ui.Info, "That link is used up. You are signed in as "+visitor(c).Customer.Label()+".",
		)
	case errors.Is(err, customers.ErrSignInOver):
		return h.renderSignIn(
			c, http.StatusGone, ui.NewForm("email", h.session(c).Get(pendingEmail)), customers.ErrSignInOver.Message,
		)
	case err == nil:
		err = h.session(c).Set(web.LoginToken, token, pendingSignIn, "", pendingEmail, "")
	}
	if err != nil {
		return err
	}
	return web.Redirect(c, home(c))
}

// SignOut ends this browser's login.
func (h Handler) SignOut(c echo.Context) error {
	if err := h.Customers.SignOut(c.Request().Context(), business(c).ID, h.session(c).Get(web.LoginToken)); err != nil {
		return err
	}
	return h.session(c).RedirectWith(home(c), ui.Good, "You are signed out.")
}
