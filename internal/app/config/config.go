// Package config reads the settings of a running service from flags and the
// environment. A flag wins over its variable.
package config

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	netmail "net/mail"
	"strings"

	"github.com/grantline/grantline/internal/adapter/setting"
)

// Config is the settings, checked.
type Config struct {
	// Operands is the arguments that are not flags, wherever they stood.
	Operands []string

	Addr string
	// MetricsAddr is empty when metrics are off.
	MetricsAddr string
	// BaseURL is empty when it is to be derived from the address listened on.
	BaseURL     string
	DataDir     string
	DatabaseURL string
	SecretKey   string

	S3Bucket   string
	S3Endpoint string
	SMTPURL    string
	MailFrom   netmail.Address

	AdminEmail    string
	AdminPassword string
	APIKey        string

	AllowPrivateWebhooks bool
	TrustedProxies       []*net.IPNet
	LogLevel             slog.Level
	LogJSON              bool
	// ServiceURLs holds the base URL of each platform and provider, by lower-case name.
	ServiceURLs map[string]string
	// declared holds the other settings of platforms and providers, by variable.
	declared map[string]string
}

// Value is the value of a setting that a platform or a provider declares.
func (c *Config) Value(s setting.Setting) string {
	if s.Service != "" {
		return c.ServiceURLs[s.Service]
	}
	return c.declared[s.Variable]
}

// Parse reads args and the environment. declared is the settings of the
// platforms and providers. The error names every bad setting, or is [flag.ErrHelp] for -h.
func Parse(args []string, getenv func(string) string, declared []setting.Setting) (Config, error) {
	c := Config{ServiceURLs: map[string]string{}, declared: map[string]string{}}
	all := settings(&c, declared)
	values := make([]string, len(all))
	flags := flag.NewFlagSet("grantline", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	for i, s := range all {
		values[i] = getenv(s.variable)
		if values[i] == "" {
			values[i] = s.defaultValue
		}
		keep := func(value string) error {
			values[i] = value
			return nil
		}
		if s.isSwitch {
			flags.BoolFunc(s.flagName(), s.help, keep)
		} else {
			flags.Func(s.flagName(), s.help, keep)
		}
	}
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return c, rewordFlagError(err)
		}
		args = flags.Args()
		if len(args) > 0 {
			c.Operands = append(c.Operands, args[0])
			args = args[1:]
		}
	}

	var problems []error
	for i, s := range all {
		if values[i] == "" {
			continue
		}
		if err := s.set(values[i]); err != nil {
			problems = append(problems, fmt.Errorf("%s (--%s): %w", s.variable, s.flagName(), err))
		}
	}
	if len(problems) > 0 {
		return c, errors.Join(problems...)
	}
	return c, c.complete(getenv)
}

// rewordFlagError rewords package flag's errors, which spell a flag with one dash.
func rewordFlagError(err error) error {
	if name, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: "); ok {
		return fmt.Errorf("there is no setting -%s", name)
	}
	if name, ok := strings.CutPrefix(err.Error(), "flag needs an argument: "); ok {
		return fmt.Errorf("-%s needs a value", name)
	}
	return err
}

// complete checks the settings that depend on one another, and fills in defaults.
func (c *Config) complete(getenv func(string) string) (err error) {
	switch {
	case c.S3Endpoint != "" && c.S3Bucket == "":
		return errors.New("GRANTLINE_S3_BUCKET: set it too, since GRANTLINE_S3_ENDPOINT is set")
	case c.SMTPURL != "" && c.MailFrom.Address == "":
		return errors.New("GRANTLINE_MAIL_FROM: set it to the address that mail is sent from, " +
			"since GRANTLINE_SMTP_URL is set")
	case c.AdminEmail != "" && c.AdminPassword == "":
		return errors.New("GRANTLINE_ADMIN_PASSWORD: set it too, since GRANTLINE_ADMIN_EMAIL is set")
	case c.AdminPassword != "" && c.AdminEmail == "":
		return errors.New("GRANTLINE_ADMIN_EMAIL: set it too, since GRANTLINE_ADMIN_PASSWORD is set")
	}
	if c.MailFrom.Address == "" {
		c.MailFrom.Address = "grantline@localhost"
	}
	if c.DataDir == "" {
		c.DataDir, err = defaultDataDir(getenv)
	}
	return err
}

// BaseURLFor is the base URL of a service that listens on addr.
func (c *Config) BaseURLFor(addr net.Addr) string {
	if c.BaseURL != "" {
		return c.BaseURL
	}
	host, _, _ := net.SplitHostPort(c.Addr)
	_, port, _ := net.SplitHostPort(addr.String())
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	return "http://" + net.JoinHostPort(host, port)
}

// Usage describes every setting.
func Usage(declared []setting.Setting) string {
	var text strings.Builder
	for _, s := range settings(&Config{}, declared) {
		fmt.Fprintf(&text, "  --%s, %s\n        %s", s.flagName(), s.variable, s.help)
		if s.defaultValue != "" {
			fmt.Fprintf(&text, " (default %s)", s.defaultValue)
		}
		text.WriteString("\n")
	}
	return text.String()
}
