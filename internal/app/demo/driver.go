package demo

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
)

// browser stands for the cookie that a real visit would carry.
const browser = "sample browser"

// Driver plays the merchant and the customers against the simulators, through
// the use cases that the pages call. The tests share it.
type Driver struct {
	App    *app.App
	World  *sim.World
	Caller domain.Caller
}

// Connect enters a platform's credentials and proves control of its sample place.
func (d Driver) Connect(ctx context.Context, kind domain.IntegrationType) error {
	platforms := d.App.Platforms
	d.World.Register(string(kind), d.App.Links.Callback(kind))
	if err := platforms.Connect(ctx, d.Caller, kind, d.World.Credentials(string(kind))); err != nil {
		return fmt.Errorf("connect %s: %w", kind, err)
	}
	if kind != domain.TypeTelegram {
		return d.Install(ctx, kind, sim.Seller)
	}
	posted := false
	return waitFor(ctx, "the chat to be connected", func() (bool, error) {
		conn, err := platforms.Connection(ctx, d.Caller.BusinessID, kind)
		if err == nil && !posted {
			d.World.Telegram.Post(sim.Seller, "/connect "+conn.App.ProofCode)
			posted = true
		}
		return err == nil && conn.Ready(), err
	})
}

// Install goes through a platform's install flow as someone.
func (d Driver) Install(ctx context.Context, kind domain.IntegrationType, who string) error {
	screen, err := d.App.Platforms.BeginInstall(ctx, d.Caller, kind, browser)
	if err != nil {
		return err
	}
	back, err := sim.Consent(ctx, screen, who)
	if err != nil {
		return err
	}
	return d.App.Platforms.FinishInstall(ctx, d.Caller, kind, browser, back.Query())
}

// Accept has a signed-in customer accept a grant with someone's account.
func (d Driver) Accept(ctx context.Context, grant domain.Grant, who string) error {
	if grant.Type == domain.TypeTelegram {
		return waitFor(ctx, "an invite link", func() (bool, error) {
			details, err := d.App.Holdings.Get(ctx, grant.BusinessID, grant.ID)
			return d.World.Telegram.Ask(who, details.Platform.URL), err
		})
	}
	screen, err := d.App.Platforms.BeginAccept(ctx, grant, browser, true)
	if err != nil {
		return err
	}
	back, err := sim.Consent(ctx, screen, who)
	if err == nil {
		_, err = d.App.Platforms.FinishAccept(ctx, grant.BusinessID, grant.Type, browser, back.Query())
	}
	return err
}

func waitFor(ctx context.Context, what string, done func() (bool, error)) error {
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if ok, err := done(); ok || err != nil {
			return err
		}
		if ctx.Err() != nil || time.Now().After(deadline) {
			return errors.Join(ctx.Err(), errors.New("gave up waiting for "+what))
		}
	}
}
