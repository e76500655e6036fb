package app

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/store"
)

// bootstrap creates the owner and the key that the settings name, at the first start only.
// A later start warns of each of those settings that has no effect.
func (a *App) bootstrap(ctx context.Context, cfg config.Config) error {
	if cfg.AdminEmail != "" || cfg.APIKey != "" {
		err := a.Accounts.SetUp(ctx, accounts.Setup{
			BusinessName: "My business", Email: cfg.AdminEmail, Password: cfg.AdminPassword, APIKey: cfg.APIKey,
		})
		wasSetUp := errors.Is(err, accounts.ErrAlreadySetUp)
		if err != nil && !wasSetUp {
			return fmt.Errorf("create the first business: %w", err)
		}
		err = a.warnOfIgnoredAPIKey(ctx, cfg)
		if err == nil && wasSetUp {
			err = a.warnOfIgnoredOwner(ctx, cfg)
		}
		if err != nil {
			return fmt.Errorf("compare the settings with the accounts: %w", err)
		}
	}
	done, err := a.DB.AnyUser(ctx)
	a.NeedsSetup = !done
	return err
}

func (a *App) warnOfIgnoredAPIKey(ctx context.Context, cfg config.Config) error {
	if cfg.APIKey == "" {
		return nil
	}
	_, err := a.DB.GetAPIKeyByToken(ctx, secrets.HashToken(cfg.APIKey))
	if !store.IsMissing(err) {
		return err
	}
	a.Logger.WarnContext(ctx, "GRANTLINE_API_KEY is ignored, and is not a working key: only the first start uses it. "+
		"Earlier keys work until you revoke them. Create and revoke keys in the dashboard")
	return nil
}

func (a *App) warnOfIgnoredOwner(ctx context.Context, cfg config.Config) error {
	if cfg.AdminEmail == "" {
		return nil
	}
	user, err := a.DB.FindUserByAddress(ctx, cfg.AdminEmail)
	switch {
	case store.IsMissing(err):
		a.Logger.WarnContext(ctx, "GRANTLINE_ADMIN_EMAIL is ignored, and no account has that address: "+
			"only the first start uses it. Invite people under Team in the dashboard")
	case err != nil:
		return err
	case !secrets.PasswordMatches(user.PasswordHash, cfg.AdminPassword):
		a.Logger.WarnContext(ctx, "GRANTLINE_ADMIN_PASSWORD is ignored, and is not that account's password: "+
			"only the first start uses it. For a new password, run grantline reset-password")
	}
	return nil
}
