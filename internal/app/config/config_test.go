package config_test

import (
	"net"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/config"
)

func parse(variables map[string]string, args ...string) (config.Config, error) {
	return app.ParseSettings(args, func(name string) string {
		if name == "HOME" {
			return "/home/sample"
		}
		return variables[name]
	})
}

func TestFlagWinsOverVariableOverDefault(t *testing.T) {
	cfg, err := parse(map[string]string{"GRANTLINE_ADDR": ":1", "GRANTLINE_BASE_URL": "https://access.example.com/"},
		"--addr", ":2", "--allow-private-webhooks")
	if err != nil || cfg.Addr != ":2" || cfg.BaseURL != "https://access.example.com" || !cfg.AllowPrivateWebhooks ||
		cfg.ServiceURLs["stripe"] == "" {
		t.Errorf("got %+v (%v)", cfg, err)
	}
}

func TestPlatformCredentialsAreSettingsLikeAnyOther(t *testing.T) {
	cfg, err := parse(map[string]string{"GRANTLINE_NOTION_CLIENT_ID": "variable"}, "--telegram-bot-token", "flag")
	for variable, want := range map[string]string{"GRANTLINE_NOTION_CLIENT_ID": "variable",
		"GRANTLINE_TELEGRAM_BOT_TOKEN": "flag", "GRANTLINE_GITHUB_PRIVATE_KEY": ""} {
		if got := cfg.Value(setting.Setting{Variable: variable}); err != nil || got != want {
			t.Errorf("%s is %q (%v), want %q", variable, got, err, want)
		}
		if !strings.Contains(app.SettingsHelp(), variable) {
			t.Errorf("the help lacks %s", variable)
		}
	}
}

func TestBaseURLComesFromTheAddress(t *testing.T) {
	for addr, want := range map[string]string{"": "http://127.0.0.1:9", "0.0.0.0:0": "http://localhost:9",
		"[::1]:9": "http://[::1]:9"} {
		cfg, err := parse(map[string]string{"GRANTLINE_ADDR": addr})
		if got := cfg.BaseURLFor(&net.TCPAddr{Port: 9}); err != nil || got != want {
			t.Errorf("%q gives %s (%v), want %s", addr, got, err, want)
		}
	}
}

func TestBadSettingIsNamedAndNoSecretIsQuoted(t *testing.T) {
	for _, c := range []struct{ name, value, named string }{
		{name: "GRANTLINE_ADDR", value: "8080"},
		{name: "GRANTLINE_BASE_URL", value: "example.com"},
		{name: "GRANTLINE_BASE_URL", value: "https://example.com/access"},
		{name: "GRANTLINE_SECRET_KEY", value: "hush"},
		{name: "GRANTLINE_API_KEY", value: "hush"},
		{name: "GRANTLINE_ADMIN_PASSWORD", value: "hush"},
		{name: "GRANTLINE_ADMIN_EMAIL", value: "owner"},
		{name: "GRANTLINE_SMTP_URL", value: "smtp://user:hush%@example.com"},
		{name: "GRANTLINE_MAIL_FROM", value: "nobody"},
		{name: "GRANTLINE_ALLOW_PRIVATE_WEBHOOKS", value: "maybe"},
		{name: "GRANTLINE_TRUSTED_PROXIES", value: "127.0.0.1, proxy"},
		{name: "GRANTLINE_LOG_LEVEL", value: "loud"},
		{name: "GRANTLINE_DISCORD_URL", value: "discord"},
		{name: "GRANTLINE_PADDLE_TOLERANCE", value: "soon"},
		{"GRANTLINE_SMTP_URL", "smtp://user:hush@example.com", "GRANTLINE_MAIL_FROM"},
		{"GRANTLINE_S3_ENDPOINT", "https://s3.example.com", "GRANTLINE_S3_BUCKET"},
		{"GRANTLINE_ADMIN_EMAIL", "owner@example.com", "GRANTLINE_ADMIN_PASSWORD"},
	} {
		if c.named == "" {
			c.named = c.name
		}
		_, err := parse(map[string]string{c.name: c.value})
		if err == nil || !strings.HasPrefix(err.Error(), c.named) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s=%s gave %v", c.name, c.value, err)
		}
	}
}
