package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/sim/hooksim"
)

// measureLargeOrder takes the largest order allowed through its life, in an installation of
// its own, and reports the most memory that the process has had after each step.
func measureLargeOrder(ctx context.Context, dir string) error {
	// The folder is always new, since the order can be placed only once.
	dir, err := os.MkdirTemp(dir, "order-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	in, err := install(ctx, dir, 2)
	if err != nil {
		return err
	}
	defer in.stop()
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer receiver.Close()
	if _, err := in.call(ctx, http.MethodPost, "/webhooks", fmt.Sprintf(`{"url": %q}`, receiver.URL)); err != nil {
		return err
	}
	source, err := in.call(ctx, http.MethodPost, "/sources", fmt.Sprintf(
		`{"provider": "dodo", "secret": %q}`, hooksim.Secret))
	if err != nil {
		return err
	}
	send := func(status string) func() error {
		return func() error { return in.sendLargeSubscription(ctx, gjson.Get(source, "url").String(), status) }
	}
	for _, step := range []struct {
		name string
		run  func() error
	}{
		{"waiting for approval", send("active")},
		{"approved and e-mailed", func() error { return in.approveLargeOrder(ctx) }},
		{"shown and downloaded", func() error { return in.openLargeOrder(ctx) }},
		{"on hold", send("on_hold")},
		{"restored", send("active")},
		{"cancelled", send("cancelled")},
	} {
		began := time.Now()
		if err := step.run(); err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
		if err := in.reportLargeOrder(ctx, step.name, began); err != nil {
			return err
		}
	}
	return nil
}

// reportLargeOrder waits for a step's jobs, and prints its row. The webhooks go on being sent meanwhile.
func (in *installation) reportLargeOrder(ctx context.Context, step string, began time.Time) error {
	const working = "SELECT EXISTS (SELECT FROM river_job WHERE state IN ('available', 'running') AND queue <> $1)"
	for busy := true; busy; time.Sleep(200 * time.Millisecond) {
		if err := in.db.QueryRow(ctx, working, queue.Webhooks).Scan(&busy); err != nil {
			return err
		}
	}
	took := time.Since(began)
	var delivered int
	const countKeys = "SELECT count(*) FROM grants WHERE status = 'Delivered' AND seat > 0"
	if err := in.db.QueryRow(ctx, countKeys).Scan(&delivered); err != nil {
		return err
	}
	peak, err := in.resident("VmHWM")
	if err != nil {
		return err
	}
	report(fmt.Sprintf("An order of %d keys, %s", domain.MaxKeys, step), fmt.Sprintf("%.0f MB at its peak", peak),
		fmt.Sprintf("%.0f s", took.Seconds()), fmt.Sprintf("%d further seats delivered", delivered))
	return nil
}

func (in *installation) sendLargeSubscription(ctx context.Context, hookURL, status string) error {
	header, body := hooksim.New(domain.ProviderDodo, "subscription."+status, time.Now(), hooksim.Object{
		"subscription_id": "sub_large", "product_id": in.productID, "status": status, "quantity": domain.MaxKeys,
		"customer": hooksim.Object{"email": "large@example.com"},
	}).Sign(hooksim.Secret, time.Now())
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, hookURL, strings.NewReader(string(body)))
	if err != nil {
		return err
	}
	request.Header = header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("the webhook was answered with %s", response.Status)
	}
	_ = response.Body.Close()
	return err
}

// openLargeOrder reads all that shows the order, as the seller, a program and the buyer.
func (in *installation) openLargeOrder(ctx context.Context) error {
	var customerID, purchaseID, grantID string
	const find = "SELECT customer_id, purchase_id, id FROM grants WHERE seat = 1"
	if err := in.db.QueryRow(ctx, find).Scan(&customerID, &purchaseID, &grantID); err != nil {
		return err
	}
	session, err := in.call(ctx, http.MethodPost, "/customers/"+customerID+"/customer-portal/session", "")
	if err != nil {
		return err
	}
	link, token, _ := strings.Cut(gjson.Get(session, "link").String(), "?")
	if _, err := in.call(ctx, http.MethodPost, link, token); err != nil {
		return err
	}
	portal, keys := links.PortalPath(in.businessID), links.KeysPath(in.businessID, purchaseID)
	for _, path := range []string{
		"/dashboard/customers/" + customerID, "/dashboard/grants/" + grantID,
		"/customers/" + customerID + "/entitlements", "/v1/customers/" + customerID + "/entitlements",
		portal, portal + "/orders", keys, keys + "/download",
	} {
		if err := in.send(ctx, http.MethodGet, path, "", nil, io.Discard); err != nil {
			return err
		}
	}
	return nil
}

func (in *installation) approveLargeOrder(ctx context.Context) error {
	var eventID string
	if err := in.db.QueryRow(ctx, "SELECT id FROM events WHERE outcome = 'waiting'").Scan(&eventID); err != nil {
		return err
	}
	if _, err := in.call(ctx, http.MethodPost, "/dashboard/sign-in", "email="+owner+"&password="+password); err != nil {
		return err
	}
	_, err := in.call(ctx, http.MethodPost, "/dashboard/events/"+eventID+"/approve", "")
	return err
}
