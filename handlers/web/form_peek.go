package web

import (
	"bytes"
	"io"
	"mime"
	"mime/multipart"
	"net/url"

	"github.com/labstack/echo/v4"
)

// multipartBoundary returns the boundary of a multipart request, or "" for any other.
func multipartBoundary(c echo.Context) string {
	mediaType, params, _ := mime.ParseMediaType(c.Request().Header.Get(echo.HeaderContentType))
	if mediaType != echo.MIMEMultipartForm {
		return ""
	}
	return params["boundary"]
}

// IsMultipart reports whether the request is a form that can have a file.
func IsMultipart(c echo.Context) bool { return multipartBoundary(c) != "" }

// PeekForm returns a posted form's values, and leaves the form for the handler to read. Of a
// multipart form it returns only the fields at the start, before any file.
func PeekForm(c echo.Context) (url.Values, error) {
	if !IsMultipart(c) {
		form, err := ReadForm(c)
		if err != nil {
			return nil, err
		}
		return form.Values, nil
	}
	request := c.Request()
	body := request.Body
	var start bytes.Buffer
	parts := multipart.NewReader(io.TeeReader(io.LimitReader(body, formOverhead), &start), multipartBoundary(c))
	values := url.Values{}
	for {
		// The handler reads these bytes again, and reports what is wrong with them.
		part, err := parts.NextPart()
		if err != nil || part.FileName() != "" || part.FormName() == "file" {
			break
		}
		value, err := io.ReadAll(part)
		if err != nil {
			break
		}
		values.Add(part.FormName(), string(value))
	}
	request.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(&start, body), body}
	return values, nil
}
