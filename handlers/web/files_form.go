package web

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/ui"
)

// LimitedStream is like [StreamBody], but a body that is over limit or is cut short gives a domain error.
func LimitedStream(c echo.Context, limit int64) (io.Reader, error) {
	if c.Request().ContentLength > limit {
		return nil, bodyTooLarge(limit)
	}
	return domainErrorReader{http.MaxBytesReader(c.Response().Writer, io.NopCloser(StreamBody(c)), limit), limit}, nil
}

type domainErrorReader struct {
	io.Reader
	limit int64
}

func (r domainErrorReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) && domain.KindOf(err) == domain.KindInternal {
		err = readError(err, r.limit)
	}
	return n, err
}

// ReadFileForm reads a multipart form of up to limit bytes. If a file was
// chosen, it is streamed to handleFile, with the fields that came before it. The form
// is never nil, and a body that is too large is a problem on the field "file".
func ReadFileForm(
	c echo.Context, limit int64, handleFile func(form *ui.Form, name string, file io.Reader) error,
) (*ui.Form, error) {
	form := ui.NewForm()
	err := readParts(c, limit+formOverhead, form, handleFile)
	if domain.KindOf(err) == domain.KindTooLarge {
		err = domain.Invalid("file", "A file can be at most %d MiB.", limit>>20)
	}
	return form, err
}

func readParts(c echo.Context, limit int64, form *ui.Form, handleFile func(*ui.Form, string, io.Reader) error) error {
	body, err := LimitedStream(c, limit)
	if err != nil {
		return err
	}
	_, params, _ := mime.ParseMediaType(c.Request().Header.Get(echo.HeaderContentType))
	parts := multipart.NewReader(body, params["boundary"])
	remaining := int64(MaxBodySize)
	for {
		part, err := parts.NextPart()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case domain.KindOf(err) == domain.KindTooLarge:
			return err
		case err != nil:
			return domain.Invalid("file", "The form did not arrive whole. Send it again.")
		case part.FileName() != "":
			if err := handleFile(form, part.FileName(), domainErrorReader{part, limit}); err != nil {
				return err
			}
		case part.FormName() != "file":
			value, err := io.ReadAll(io.LimitReader(domainErrorReader{part, limit}, remaining))
			if err != nil {
				return err
			}
			remaining -= int64(len(value) + len(part.FormName()))
			if remaining <= 0 {
				return domain.Invalid(part.FormName(), "Paste at most %d MiB, or choose a file.", MaxBodySize>>20)
			}
			form.Add(part.FormName(), string(value))
		}
	}
}
