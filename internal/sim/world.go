package sim

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"
)

// World is a simulator of each platform.
type World struct {
	Discord  *Discord
	GitHub   *GitHub
	Telegram *Telegram
	Notion   *Notion
	// Site stands for Framer and Figma.
	Site *Edge
}

// Start starts them all, on loopback.
func Start() *World {
	return &World{NewDiscord(), NewGitHub(), NewTelegram(), NewNotion(), NewSite()}
}

// Edges returns each simulator by its platform's name.
func (w *World) Edges() map[string]*Edge {
	return map[string]*Edge{
		"discord":  &w.Discord.Edge,
		"github":   &w.GitHub.Edge,
		"telegram": &w.Telegram.Edge,
		"notion":   &w.Notion.Edge,
		"framer":   w.Site,
		"figma":    w.Site,
	}
}

// Settings is the variables that point the service at the simulators.
func (w *World) Settings() map[string]string {
	settings := map[string]string{}
	for name, edge := range w.Edges() {
		settings["GRANTLINE_"+strings.ToUpper(name)+"_URL"] = edge.URL
	}
	return settings
}

// Credentials returns those of a platform's app.
func (w *World) Credentials(platform string) map[string]string {
	return map[string]func() map[string]string{
		"discord":  w.Discord.Credentials,
		"github":   w.GitHub.Credentials,
		"telegram": w.Telegram.Credentials,
		"notion":   w.Notion.Credentials,
	}[platform]()
}

// Register makes callback the only redirect URI that a platform's app allows.
func (w *World) Register(platform, callback string) {
	apps := map[string]*App{"discord": &w.Discord.App, "github": &w.GitHub.App, "notion": &w.Notion.App}
	if app := apps[platform]; app != nil {
		w.Edges()[platform].Do(func() { app.Callback = callback })
	}
}

// Close stops them all.
func (w *World) Close() {
	for _, edge := range w.Edges() {
		edge.Close()
	}
}

// Consent submits a consent screen as who, or refuses if who is "". It returns the URL of the redirect.
func Consent(ctx context.Context, screenURL, who string) (*url.URL, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, screenURL, strings.NewReader("choice="+who))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusFound {
		return nil, fmt.Errorf("the consent screen answered %d", response.StatusCode)
	}
	return response.Location()
}
