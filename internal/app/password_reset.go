package app

import (
	"context"
	"errors"
	"log/slog"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// ReplacePassword gives an account a new random password, whether or not the service is running.
func ReplacePassword(
	ctx context.Context, cfg config.Config, logger *slog.Logger, email string,
) (password string, err error) {
	err = withDatabase(ctx, cfg, logger, func(db *store.DB) error {
		switch version, err := migrations.Present(ctx, db.Pool); {
		case err != nil:
			return err
		case version.Schema == 0:
			return errNeverStarted
		case version.Schema < migrations.Latest().Schema:
			return errors.New("this database is of an earlier release: start the service once, which upgrades it")
		}
		password, err = (&accounts.Service{DB: db, Now: domain.SystemClock}).ReplacePassword(ctx, email)
		return err
	})
	return password, err
}
