package store

import (
	"context"
	"errors"
	"io"
	"net"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/grantline/grantline/internal/domain"
)

// IsMissing reports whether a query for one row found none.
func IsMissing(err error) bool { return errors.Is(err, pgx.ErrNoRows) }

// Found reports whether a query for one row found it, and returns any other error.
func Found(err error) (bool, error) {
	if IsMissing(err) {
		return false, nil
	}
	return err == nil, err
}

// OrNotFound turns a missing row into [domain.NotFound]. It returns any other error
// unchanged, so an outage is never reported as "not found".
func OrNotFound(err error, thing string) error {
	if IsMissing(err) {
		return domain.NotFound(thing)
	}
	return err
}

// IsDuplicate reports whether err is a violation of the named unique index.
func IsDuplicate(err error, index string) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && failure.Code == "23505" && failure.ConstraintName == index
}

func sqlState(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return ""
}

// isRetryable reports a lost race or a deadlock.
func isRetryable(err error) bool {
	return errors.Is(err, ErrLostRace) || sqlState(err) == "40P01"
}

// IsBadText reports whether the database refused text that it cannot hold.
func IsBadText(err error) bool {
	state := sqlState(err)
	return state == "22021" || state == "22P05"
}

// IsDiskFull reports whether the database had no space left to write to.
func IsDiskFull(err error) bool { return sqlState(err) == "53100" }

// IsUnavailable reports whether err means that the database cannot be reached
// or cannot take work just now.
func IsUnavailable(err error) bool {
	if _, connecting := errors.AsType[*pgconn.ConnectError](err); connecting {
		return true
	}
	if state := sqlState(err); state != "" {
		// In order: a connection exception, insufficient resources, operator intervention,
		// a read-only standby.
		class := state[:min(len(state), 2)]
		return class == "08" || class == "53" || class == "57" || state == "25006"
	}
	_, network := errors.AsType[*net.OpError](err)
	return network || pgconn.SafeToRetry(err) || errors.Is(err, pgconn.ErrConnClosed) ||
		errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, context.DeadlineExceeded)
}
