package dashboard

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

// cannotSendMail reports whether this business's customers get no e-mail. In test mode the
// outbox is enough.
func (h Handler) cannotSendMail(c echo.Context) bool {
	return h.LacksMailServer && member(c).Business.Mode != domain.ModeTest
}

// finishMailing is [Handler.finish] for an action that e-mails a customer. If no e-mail can
// go out, it shows the warning unsent in place of the message sent.
func (h Handler) finishMailing(c echo.Context, err error, fallback, sent, unsent string) error {
	if err != nil {
		return h.finish(c, err, fallback, sent)
	}
	obstacle, err := h.mailObstacle(c)
	if err != nil {
		return err
	}
	if obstacle == "" {
		return h.finish(c, nil, fallback, sent)
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	back := web.Within(root, form.Get("back"), fallback)
	return h.session(c).RedirectWith(back, ui.Warn, unsent+", since "+obstacle+".")
}

// mailObstacle says why the customer of this request cannot be e-mailed, or is "".
func (h Handler) mailObstacle(c echo.Context) (string, error) {
	if h.cannotSendMail(c) {
		return "no mail server is set", nil
	}
	if c.Param("grant_id") == "" {
		return "", nil
	}
	grant, err := h.Holdings.Get(c.Request().Context(), businessID(c), c.Param("grant_id"))
	if err != nil {
		return "", err
	}
	if grant.Customer.Email == "" {
		return "the customer has no address", nil
	}
	return "", nil
}

// ResendMail sends the delivery e-mail of a grant's purchase again.
func (h Handler) ResendMail(c echo.Context) error {
	address, err := h.Lifecycle.ResendMail(c.Request().Context(), caller(c), c.Param("grant_id"))
	return h.finishMailing(c, err, grantPath(c), "The e-mail is on its way to "+address+".", "The e-mail is not sent")
}

// ResendFailedMails sends all delivery e-mails that are no longer being tried.
func (h Handler) ResendFailedMails(c echo.Context) error {
	if h.cannotSendMail(c) {
		return h.finish(c, domain.Refuse(domain.KindConflict, "Set a mail server first. Nothing was sent."), root, "")
	}
	count, err := h.Lifecycle.ResendFailedMails(c.Request().Context(), caller(c))
	if count == 0 {
		return h.finish(c, err, root, "No e-mail is left to send again.")
	}
	return h.finish(c, err, root, "Sending "+words.Count(count, "e-mail")+". Each stays listed until it is sent.")
}

// DismissMails gives up on the delivery e-mails that are no longer being tried.
func (h Handler) DismissMails(c echo.Context) error {
	dismissed, err := h.Lifecycle.DismissFailedMails(c.Request().Context(), caller(c))
	return h.finish(c, err, root, "Gave up on "+words.Count(dismissed, "e-mail")+".")
}
