package mail

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	netmail "net/mail"
	"os"
	"path/filepath"

	"github.com/grantline/grantline/internal/domain"
)

// EraseCustomerData deletes the messages that a business wrote to an erased customer.
func (o Outbox) EraseCustomerData(ctx context.Context, erased domain.ErasedIdentifiers) error {
	entries, err := os.ReadDir(o.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("read the outbox: %w", err)
	}
	for _, entry := range entries {
		path := filepath.Join(o.Dir, entry.Name())
		if filepath.Ext(path) != ".eml" || entry.IsDir() {
			continue
		}
		theirs, err := isAddressedTo(path, erased)
		if theirs {
			err = os.Remove(path)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("clear the outbox: %w", err)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// isAddressedTo recognises a message's business by the portal link, which every message
// to a customer has. So the same person's mail from another business is kept.
func isAddressedTo(path string, erased domain.ErasedIdentifiers) (bool, error) {
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }()
	message, err := netmail.ReadMessage(bufio.NewReader(file))
	if err != nil {
		return false, nil
	}
	if to, err := netmail.ParseAddress(message.Header.Get("To")); err != nil || !erased.HasAddress(to.Address) {
		return false, nil
	}
	body, err := io.ReadAll(message.Body)
	unwrapped := bytes.ReplaceAll(body, []byte("=\r\n"), nil)
	return bytes.Contains(unwrapped, []byte(erased.BusinessID)), err
}
