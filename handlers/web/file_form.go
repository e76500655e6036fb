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

// LimitedStream is [StreamBody] whose failures are refusals: a body over limit,
// or one that breaks off.
func LimitedStream(c echo.Context, limit int64) (io.Reader, error) {
	if c.Request().ContentLength > limit {
		return nil, bodyTooLarge(limit)
	}
	return explainingReader{http.MaxBytesReader(c.Response().Writer, io.NopCloser(StreamBody(c)), limit), limit}, nil
}

type explainingReader struct {
	io.Reader
	limit int64
}

func (r explainingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) && domain.KindOf(err) == domain.KindInternal {
		err = explainRead(err, r.limit)
	}
	return n, err
}

// ReadFileForm reads a multipart form of up to limit bytes. If a file was
// chosen, it is streamed to take, with the fields that came before it. The form
// is never nil, and a body that is too large is a problem on the field "file".
func ReadFileForm(c echo.Context, limit int64, take func(form *ui.Form, name string, file io.Reader) error) (*ui.Form, error) {
	form := ui.NewForm()
	err := readParts(c, limit+formOverhead, form, take)
	if domain.KindOf(err) == domain.KindTooLarge {
		err = domain.Invalid("file", "A file can be at most %d MiB.", limit>>20)
	}
	return form, err
}

func readParts(c echo.Context, limit int64, form *ui.Form, take func(*ui.Form, string, io.Reader) error) error {
	body, err := LimitedStream(c, limit)
	if err != nil {
		return err
	}
	_, params, _ := mime.ParseMediaType(c.Request().Header.Get(echo.HeaderContentType))
	parts := multipart.NewReader(body, params["boundary"])
	for room := int64(MaxBodySize); ; {
		part, err := parts.NextPart()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case domain.KindOf(err) == domain.KindTooLarge:
			return err
		case err != nil:
			return domain.Invalid("file", "The form did not arrive whole. Send it again.")
		case part.FileName() != "":
			if err := take(form, part.FileName(), explainingReader{part, limit}); err != nil {
				return err
			}
		case part.FormName() != "file":
			value, err := io.ReadAll(io.LimitReader(explainingReader{part, limit}, room))
			if err != nil {
				return err
			}
			if room -= int64(len(value) + len(part.FormName())); room <= 0 {
				return domain.Invalid(part.FormName(), "Paste at most %d MiB, or choose a file.", MaxBodySize>>20)
			}
			form.Add(part.FormName(), string(value))
		}
	}
}
