package apptest

import (
	"bytes"
	"io"
	"mime"
	"mime/multipart"
	"net/mail"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Mail is an e-mail as its reader sees it.
type Mail struct {
	t       testing.TB
	Header  mail.Header
	To      string
	Subject string
	Text    string
	HTML    string
}

// Find returns the first match of a pattern in the text, and fails the test if there is none.
func (m Mail) Find(pattern string) string {
	m.t.Helper()
	found := regexp.MustCompile(pattern).FindString(m.Text)
	if found == "" {
		m.t.Fatalf("the e-mail has nothing like %s:\n%s", pattern, m.Text)
	}
	return found
}

// Mails drains the jobs and returns what is in the outbox, oldest first.
func (s *Server) Mails() []Mail {
	s.T.Helper()
	s.Drain()
	return ReadOutbox(s.T, s.OutboxDir)
}

// LastMail is the newest of [Server.Mails].
func (s *Server) LastMail() Mail {
	s.T.Helper()
	mails := s.Mails()
	if len(mails) == 0 {
		s.T.Fatal("no e-mail was sent")
	}
	return mails[len(mails)-1]
}

// ReadOutbox returns the messages in a folder, oldest first.
func ReadOutbox(t testing.TB, dir string) []Mail {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "*.eml"))
	mails := make([]Mail, len(paths))
	for i, path := range paths {
		raw, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		mails[i] = ParseMail(t, raw)
	}
	return mails
}

// ParseMail decodes a message with a text part and an HTML part.
func ParseMail(t testing.TB, raw []byte) Mail {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("read the e-mail: %v\n%s", err, raw)
		}
	}
	message, err := mail.ReadMessage(bytes.NewReader(raw))
	must(err)
	to, err := mail.ParseAddress(message.Header.Get("To"))
	must(err)
	parsed := Mail{t: t, Header: message.Header, To: to.Address}
	parsed.Subject, err = new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	must(err)
	_, params, err := mime.ParseMediaType(message.Header.Get("Content-Type"))
	must(err)

	parts := multipart.NewReader(message.Body, params["boundary"])
	for _, body := range []*string{&parsed.Text, &parsed.HTML} {
		part, err := parts.NextPart()
		must(err)
		content, err := io.ReadAll(part)
		must(err)
		*body = strings.ReplaceAll(string(content), "\r\n", "\n")
	}
	return parsed
}
