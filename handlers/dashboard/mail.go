package dashboard

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/views/words"
)

// ResendMail sends the delivery e-mail of a grant's purchase again.
func (h Handler) ResendMail(c echo.Context) error {
	address, err := h.Lifecycle.ResendMail(c.Request().Context(), caller(c), c.Param("grant_id"))
	return h.finish(c, err, grantPath(c), "The e-mail is on its way to "+address+".")
}

// ResendFailedMails sends all delivery e-mails that are no longer being tried.
func (h Handler) ResendFailedMails(c echo.Context) error {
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
