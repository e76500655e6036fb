package web

import (
	"fmt"
	"net/http"
	"time"

	"github.com/gorilla/sessions"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/views/ui"
)

// The values that a session can hold.
const (
	// LoginToken names a login in the database, where it can be revoked.
	LoginToken = "login"
	flashTone  = "flash tone"
	flashText  = "flash"
)

// Session is an encrypted cookie, sent only to the pages under one path.
type Session struct {
	c      echo.Context
	cookie *sessions.Session
}

// Session opens the request's cookie of that name. One that cannot be read counts as empty.
func (s *Services) Session(c echo.Context, name, path string, lifetime time.Duration) Session {
	if opened, ok := c.Get("session " + name).(Session); ok {
		return opened
	}
	cookieStore := sessions.NewCookieStore(
		s.Keyring.MAC("cookie signature", ""), s.Keyring.MAC("cookie encryption", ""),
	)
	cookieStore.Options = &sessions.Options{
		Path:     path,
		MaxAge:   int(lifetime.Seconds()),
		HttpOnly: true,
		Secure:   s.Links.Secure(),
		SameSite: http.SameSiteLaxMode,
	}
	cookie, _ := cookieStore.New(c.Request(), name)
	session := Session{c: c, cookie: cookie}
	c.Set("session "+name, session)
	return session
}

// Get returns a value, or "".
func (s Session) Get(key string) string {
	value, _ := s.cookie.Values[key].(string)
	return value
}

// Set stores pairs of a key and a value. "" removes a key.
func (s Session) Set(pairs ...string) error {
	for i := 0; i+1 < len(pairs); i += 2 {
		s.cookie.Values[pairs[i]] = pairs[i+1]
		if pairs[i+1] == "" {
			delete(s.cookie.Values, pairs[i])
		}
	}
	if err := s.cookie.Save(s.c.Request(), s.c.Response()); err != nil {
		return fmt.Errorf("save the cookie: %w", err)
	}
	return nil
}

// Take returns a value and removes it.
func (s Session) Take(key string) (string, error) {
	if value := s.Get(key); value != "" {
		return value, s.Set(key, "")
	}
	return "", nil
}

// RedirectWith sends the browser to a page that shows the message once.
func (s Session) RedirectWith(target string, tone ui.Tone, message string) error {
	const longest = 400 // so that the cookie stays within 4 kB
	if runes := []rune(message); len(runes) > longest {
		message = string(runes[:longest]) + "…"
	}
	if err := s.Set(flashTone, string(tone), flashText, message); err != nil {
		return err
	}
	return Redirect(s.c, target)
}

// Page returns a page with that title, and takes the flash message if there is one.
func (s Session) Page(title string) (ui.Page, error) {
	page := ui.Page{Title: title}
	if s.Get(flashText) == "" || FromScript(s.c) {
		return page, nil
	}
	page.Flash = ui.Flash{Tone: ui.Tone(s.Get(flashTone)), Message: s.Get(flashText)}
	return page, s.Set(flashTone, "", flashText, "")
}
