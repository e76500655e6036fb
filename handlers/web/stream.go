package web

import (
	"cmp"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
)

const (
	// stallLimit is how long a transfer may stand still. One that moves may take any time.
	stallLimit = time.Minute
	// formOverhead is room for the boundaries and fields around a file.
	formOverhead = 64 << 10
)

// StreamBody is the request's body, with the server's deadlines pushed back for
// as long as it keeps arriving.
func StreamBody(c echo.Context) io.Reader {
	return &movingReader{body: c.Request().Body, deadlines: deadlines{control: http.NewResponseController(c.Response())}}
}

// StreamResponse is the response, with the server's deadlines pushed back for as
// long as the client keeps reading.
func StreamResponse(c echo.Context) http.ResponseWriter {
	return &movingWriter{ResponseWriter: c.Response(), deadlines: deadlines{control: http.NewResponseController(c.Response())}}
}

type deadlines struct {
	control  *http.ResponseController
	extended time.Time
}

func (d *deadlines) extend(reading bool) {
	if now := time.Now(); now.Sub(d.extended) > time.Second {
		d.extended = now
		_ = d.control.SetWriteDeadline(now.Add(2 * stallLimit))
		if reading {
			_ = d.control.SetReadDeadline(now.Add(stallLimit))
		}
	}
}

type movingReader struct {
	deadlines
	body io.Reader
}

func (m *movingReader) Read(p []byte) (int, error) {
	m.extend(true)
	return m.body.Read(p)
}

type movingWriter struct {
	deadlines
	http.ResponseWriter
}

func (m *movingWriter) Write(p []byte) (int, error) {
	m.extend(false)
	return m.ResponseWriter.Write(p)
}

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
		return catalog.Upload{}, domain.Invalid("file", "Send multipart/form-data with the content in a part named file.")
	}
	form := uploadForm{reader: reader}
	file, err := form.nextFile()
	if err != nil || file == nil {
		return catalog.Upload{}, cmp.Or(err, domain.Invalid("file", "Choose a file, and send it in a part named file."))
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
			return nil, domain.Refuse(domain.KindMalformed, "The multipart body is broken or incomplete, so nothing was stored.")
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
