package portal

import (
	"errors"
	"net/http"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/grantdetails"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/portal"
	"github.com/grantline/grantline/views/words"
)

var errBadLink = domain.Refuse(
	domain.KindForbidden, "This download link is not valid. It may have been cut short when it was copied.",
)

// Download leads a signed-in customer to one of their files.
func (h Handler) Download(c echo.Context) error {
	grant, err := h.ownGrant(c)
	if err != nil {
		return err
	}
	return h.download(c, grant, c.Param("file_id"))
}

// MailedDownload serves the download button of an e-mail.
func (h Handler) MailedDownload(c echo.Context) error {
	grantRef, fileID, err := h.Links.ReadMailedDownload(c.Param("token"))
	if errors.Is(err, secrets.ErrExpired) {
		return h.linkExpired(c)
	}
	if err != nil {
		return errBadLink
	}
	grant, err := h.Holdings.GetByLink(c.Request().Context(), business(c).ID, grantRef)
	if errors.Is(err, grantdetails.ErrLinkEnded) {
		return h.linkEnded(c)
	}
	if err != nil {
		return err
	}
	return h.download(c, grant, fileID)
}

func (h Handler) download(c echo.Context, grant domain.GrantDetails, fileID string) error {
	if file, ok := grant.File(fileID); ok {
		if h.Catalog.IsFileMissing(c.Request().Context(), file) {
			return h.fileMissing(c, file)
		}
		return h.RedirectToFile(c, file)
	}
	if grant.Status == domain.GrantRevoked {
		return h.renderUnavailable(
			c, http.StatusForbidden, "This download has ended", words.ReasonForCustomer(grant.Reason),
		)
	}
	return h.fileGone(c)
}

// FileContent serves a signed link to a file on disk. Like a presigned S3 link, it needs no
// login and works until it expires.
func (h Handler) FileContent(c echo.Context) error {
	ctx := c.Request().Context()
	disk, onDisk := h.Files.(*files.Disk)
	businessID, fileID, linkErr := h.Links.ReadFile(c.Param("token"))
	if errors.Is(linkErr, secrets.ErrForged) || !onDisk {
		return errBadLink
	}
	owner, err := h.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return store.OrNotFound(err, "file")
	}
	c.Set(businessKey, owner)
	if linkErr != nil {
		return h.linkExpired(c)
	}
	file, err := h.DB.GetFile(ctx, businessID, fileID)
	if store.IsMissing(err) {
		return h.fileGone(c)
	}
	if err != nil {
		return err
	}
	if h.Catalog.IsFileMissing(ctx, file) {
		return h.fileMissing(c, file)
	}
	return disk.Serve(web.StreamResponse(c), c.Request(), file)
}

// linkExpired responds with 403. After a redirect, a download tool would save the portal's
// page as the file.
func (h Handler) linkExpired(c echo.Context) error {
	return h.renderUnavailable(
		c,
		http.StatusForbidden,
		"This link has expired",
		"Your purchase is safe. The portal always has a fresh link to it.",
	)
}

// linkEnded does not say why, since the reader may be the wrong person.
func (h Handler) linkEnded(c echo.Context) error {
	return h.renderUnavailable(
		c,
		http.StatusForbidden,
		"This link no longer works",
		"If the purchase is yours, it is safe. Sign in to the portal with your current address for a new link.",
	)
}

func (h Handler) fileGone(c echo.Context) error {
	return h.renderUnavailable(
		c,
		http.StatusNotFound,
		"This file was replaced",
		"The seller has removed this file. The portal lists the current ones.",
	)
}

func (h Handler) fileMissing(c echo.Context, file domain.File) error {
	return h.render(c, http.StatusNotFound, "This file is not available", func(shell views.Shell) templ.Component {
		return views.FileMissing(shell, file)
	})
}

func (h Handler) renderUnavailable(c echo.Context, status int, heading, why string) error {
	return h.render(c, status, heading, func(shell views.Shell) templ.Component {
		return views.Unavailable(shell, heading, why)
	})
}
