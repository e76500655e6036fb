package config

import (
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/infra/secrets"
)

// option is one variable and its flag. set's errors never quote a secret.
type option struct {
	variable     string
	defaultValue string
	help         string
	isSwitch     bool
	set          func(value string) error
}

func (s option) flagName() string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimPrefix(s.variable, "GRANTLINE_")), "_", "-")
}

func settings(c *Config, declared []setting.Setting) []option {
	all := []option{
		{
			variable:     "GRANTLINE_ADDR",
			defaultValue: "127.0.0.1:8080",
			help:         "Address to listen on",
			set:          checked(&c.Addr, checkAddr),
		},
		{
			variable: "GRANTLINE_BASE_URL",
			help:     "Public URL that every link is built from. Unset: from the address",
			set:      c.setBaseURL,
		},
		{
			variable: "GRANTLINE_DATA_DIR",
			help:     "Folder for data. Unset: your data folder, or /var/lib/grantline for root",
			set:      c.setDataDir,
		},
		{
			variable: "DATABASE_URL",
			help:     "PostgreSQL 15 or later. Unset: a private one in the data folder",
			set:      checked(&c.DatabaseURL, nil),
		},
		{
			variable: "GRANTLINE_SECRET_KEY",
			help: "Encrypts stored secrets, signs cookies and links. " +
				"Unset: generated into the data folder",
			set: checked(&c.SecretKey, atLeast(secrets.MinKeyLength)),
		},
		{
			variable: "GRANTLINE_S3_BUCKET",
			help:     "Bucket for files, reached with the usual AWS_* variables. Unset: files on disk",
			set:      checked(&c.S3Bucket, nil),
		},
		{
			variable: "GRANTLINE_S3_ENDPOINT",
			help:     "URL of an S3-compatible store. Unset: Amazon S3",
			set:      checked(&c.S3Endpoint, checkURL),
		},
		{
			variable: "GRANTLINE_SMTP_URL",
			help: "smtp://user:password@host:587 or smtps://…. " +
				"Unset: mail is written to outbox/ in the data folder",
			set: checked(&c.SMTPURL, checkSMTP),
		},
		{
			variable: "GRANTLINE_MAIL_FROM",
			help:     "Address that mail is sent from",
			set:      c.setMailFrom,
		},
		{
			variable: "GRANTLINE_ADMIN_EMAIL",
			help:     "The owner that the first start creates. Unset: it prints a set-up link",
			set:      checked(&c.AdminEmail, withDomainCheck((*domain.Problems).Email)),
		},
		{
			variable: "GRANTLINE_ADMIN_PASSWORD",
			help:     "That owner's password",
			set:      checked(&c.AdminPassword, withDomainCheck((*domain.Problems).Password)),
		},
		{
			variable: "GRANTLINE_API_KEY",
			help:     "A live API key with every scope that the first start creates",
			set:      checked(&c.APIKey, atLeast(domain.MinAPIKey)),
		},
		{
			variable:     "GRANTLINE_ALLOW_PRIVATE_WEBHOOKS",
			defaultValue: "false",
			isSwitch:     true,
			help:         "Let outgoing webhooks reach loopback and private addresses",
			set:          boolean(&c.AllowPrivateWebhooks),
		},
		{
			variable: "GRANTLINE_TRUSTED_PROXIES",
			help:     "Addresses or CIDR ranges, separated by commas, whose X-Forwarded-For is believed",
			set:      c.setTrustedProxies,
		},
		{
			variable: "GRANTLINE_METRICS_ADDR",
			help:     "Private address that serves /metrics for Prometheus. Unset: none",
			set:      checked(&c.MetricsAddr, checkAddr),
		},
		{
			variable:     "GRANTLINE_LOG_LEVEL",
			defaultValue: "info",
			help:         "debug, info, warn or error",
			set:          c.setLogLevel,
		},
		{
			variable:     "GRANTLINE_LOG_FORMAT",
			defaultValue: "text",
			help:         "text or json",
			set:          c.setLogFormat,
		},
	}
	for _, s := range declared {
		all = append(all, option{
			variable:     s.Variable,
			defaultValue: s.Default,
			help:         s.Help,
			set:          func(value string) error { return c.setDeclared(s, value) },
		})
	}
	return all
}

func (c *Config) setDeclared(s setting.Setting, value string) error {
	if s.Service != "" {
		c.ServiceURLs[s.Service] = strings.TrimRight(value, "/")
		return checkURL(value)
	}
	c.declared[s.Variable] = value
	if s.Check == nil {
		return nil
	}
	return s.Check(value)
}

func checked(field *string, check func(string) error) func(string) error {
	return func(value string) error {
		*field = value
		if check == nil {
			return nil
		}
		return check(value)
	}
}

func boolean(field *bool) func(string) error {
	return func(value string) (err error) {
		*field, err = strconv.ParseBool(value)
		if err != nil {
			return fmt.Errorf("%q is neither true nor false", value)
		}
		return nil
	}
}

func atLeast(length int) func(string) error {
	return func(value string) error {
		if len(value) < length {
			return fmt.Errorf("use %d characters or more", length)
		}
		return nil
	}
}

func withDomainCheck(check func(problems *domain.Problems, field, value string)) func(string) error {
	return func(value string) error {
		var problems domain.Problems
		check(&problems, "", value)
		return problems.Err()
	}
}

func checkURL(value string) error {
	var problems domain.Problems
	problems.WebURL("", value)
	if len(problems) > 0 {
		return errors.New("use a full URL that starts with http:// or https://")
	}
	return nil
}

func checkAddr(value string) error {
	_, port, err := net.SplitHostPort(value)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return fmt.Errorf("%q is not a host and port, such as 127.0.0.1:8080", value)
	}
	return nil
}

func checkSMTP(value string) error {
	_, err := mail.NewSMTP(value, netmail.Address{})
	return err
}

func (c *Config) setBaseURL(value string) error {
	if err := checkURL(value); err != nil {
		return err
	}
	parsed, _ := url.Parse(value)
	if strings.Trim(parsed.Path, "/") != "" || parsed.RawQuery != "" || parsed.Fragment != "" || parsed.User != nil {
		return errors.New("use a scheme and a host only, such as https://access.example.com")
	}
	c.BaseURL = parsed.Scheme + "://" + parsed.Host
	return nil
}

func (c *Config) setDataDir(value string) (err error) {
	c.DataDir, err = filepath.Abs(value)
	return err
}

func (c *Config) setMailFrom(value string) error {
	from, err := netmail.ParseAddress(value)
	if err != nil {
		return fmt.Errorf("%q is not an e-mail address", value)
	}
	c.MailFrom = *from
	return nil
}

func (c *Config) setTrustedProxies(value string) error {
	for entry := range strings.SplitSeq(value, ",") {
		entry = strings.TrimSpace(entry)
		if ip := net.ParseIP(entry); ip.To4() != nil {
			entry += "/32"
		} else if ip != nil {
			entry += "/128"
		}
		_, network, err := net.ParseCIDR(entry)
		if err != nil {
			return fmt.Errorf("%q is not an address or a CIDR range", entry)
		}
		c.TrustedProxies = append(c.TrustedProxies, network)
	}
	return nil
}

func (c *Config) setLogLevel(value string) error {
	if c.LogLevel.UnmarshalText([]byte(value)) != nil {
		return fmt.Errorf("%q is not debug, info, warn or error", value)
	}
	return nil
}

func (c *Config) setLogFormat(value string) error {
	if value != "text" && value != "json" {
		return fmt.Errorf("%q is neither text nor json", value)
	}
	c.LogJSON = value == "json"
	return nil
}
