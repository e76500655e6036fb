package web

import (
	"io"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
)

const (
	// stallLimit is how long a transfer may make no progress. Its total time has no limit.
	stallLimit = time.Minute
	// formOverhead is room for the boundaries and fields around a file.
	formOverhead = 64 << 10
)

// StreamBody returns the request's body, and extends the server's deadlines while data keeps arriving.
func StreamBody(c echo.Context) io.Reader {
	return &deadlineReader{
		body:      c.Request().Body,
		deadlines: deadlines{control: http.NewResponseController(c.Response())},
	}
}

// StreamResponse returns the response writer, and extends the server's deadlines while the
// client keeps reading.
func StreamResponse(c echo.Context) http.ResponseWriter {
	return &deadlineWriter{
		ResponseWriter: c.Response(),
		deadlines:      deadlines{control: http.NewResponseController(c.Response())},
	}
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

type deadlineReader struct {
	deadlines
	body io.Reader
}

func (m *deadlineReader) Read(p []byte) (int, error) {
	m.extend(true)
	return m.body.Read(p)
}

type deadlineWriter struct {
	deadlines
	http.ResponseWriter
}

func (m *deadlineWriter) Write(p []byte) (int, error) {
	m.extend(false)
	return m.ResponseWriter.Write(p)
}
