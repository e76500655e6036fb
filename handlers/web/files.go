package web

import (
	"cmp"
	"errors"
	"io"
	"mime/multipart"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
)

// OpenUpload finds the part named "file" in a multipart body, without buffering
// it. A part named "filename", before or after it, overrides its name.
func OpenUpload(c echo.Context) (catalog.Upload, error) {
	request := c.Request()
	if request.ContentLength > domain.MaxFileSize+formOverhead {
		return catalog.Upload{}, catalog.ErrFileTooLarge
	}
	request.Body = io.NopCloser(io.LimitReader(StreamBody(c), domain.MaxFileSize+2*formOverhead))
	reader, err := request.MultipartReader()
	if err != nil {
		return catalog.Upload{}, domain.Invalid(
			"file", "Send multipart/form-data with the content in a part named file.",
		)
	}
	form := uploadForm{reader: reader}
	file, err := form.nextFile()
	if err != nil {
		return catalog.Upload{}, err
	}
	if file == nil {
		return catalog.Upload{}, domain.Invalid("file", "Choose a file, and send it in a part named file.")
	}
	return catalog.Upload{
		Content:     file,
		ContentType: file.Header.Get(echo.HeaderContentType),
		Name: func() (string, error) {
			second, err := form.nextFile()
			if second != nil {
				err = domain.Invalid("file", "Send one file at a time.")
			}
			return cmp.Or(form.name, file.FileName()), err
		},
	}, nil
}

type uploadForm struct {
	reader *multipart.Reader
	name   string
}

// nextFile reads on to the next part named "file". It returns nil at the end.
func (f *uploadForm) nextFile() (*multipart.Part, error) {
	for {
		part, err := f.reader.NextPart()
		var name []byte
		if err == nil && part.FormName() == "filename" {
			name, err = io.ReadAll(io.LimitReader(part, formOverhead))
			f.name = string(name)
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil, nil
		case err != nil:
			return nil, domain.Refuse(
				domain.KindMalformed, "The multipart body is broken or incomplete, so nothing was stored.",
			)
		case part.FormName() == "file":
			return part, nil
		}
	}
}

// RedirectToFile signs a link to a file at this moment and sends the browser there.
func (s *Services) RedirectToFile(c echo.Context, file domain.File) error {
	link, err := s.Files.Link(c.Request().Context(), file)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderReferrerPolicy, "no-referrer")
	return c.Redirect(http.StatusFound, link)
}
