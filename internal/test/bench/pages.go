package main

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/domain"
)

// viewsPerRound is how often a page is asked for in a round. Its time is the median.
const viewsPerRound = 21

// pages lists those that a shop of keys and files has. What follows a space is
// posted. The names in braces are filled in for each installation.
var pages = []string{
	"/dashboard",
	"/dashboard/grants",
	"/dashboard/grants?status=Delivered",
	"/dashboard/grants?status=Pending",
	"/dashboard/grants?status=Revoked",
	"/dashboard/grants?before={grant}",
	"/dashboard/grants?q=buyer4321%40example.com",
	"/dashboard/grants?q=sample",
	"/dashboard/grants/{grant}",
	"/dashboard/access/{access}/extend",
	"/dashboard/bulk",
	"/dashboard/entitlements",
	"/dashboard/entitlements/new",
	"/dashboard/entitlements/{entitlement}",
	"/dashboard/entitlements/{entitlement}?status=Revoked",
	"/dashboard/entitlements/{entitlement}/edit",
	"/dashboard/products",
	"/dashboard/products/new",
	"/dashboard/products/{product}",
	"/dashboard/customers",
	"/dashboard/customers?q=sample",
	"/dashboard/customers/new",
	"/dashboard/customers/{customer}",
	"/dashboard/customers/{customer}/edit",
	"/dashboard/customers/{customer}/grant",
	"/dashboard/customers/{customer}/merge?q=sample",
	"/dashboard/customers/{customer}/erase",
	"/dashboard/events",
	"/dashboard/events?outcome=waiting",
	"/dashboard/events?outcome=duplicate",
	"/dashboard/events?q=pay_4321",
	"/dashboard/events?q=refund",
	"/dashboard/events/{event}",
	"/dashboard/sources",
	"/dashboard/connections",
	"/dashboard/webhooks",
	"/dashboard/api-keys",
	"/dashboard/imports",
	"/dashboard/settings",
	"/dashboard/businesses",
	"/dashboard/team",
	"/dashboard/audit-log",
	"/dashboard/account",
	"/dashboard/search q=buyer4321%40example.com",
	"/dashboard/search q=sample",
	"/dashboard/search q=pay_4321",
	"/dashboard/search q={key}",
	"/portal/{business}",
	"/portal/{business}/orders",
}

const viewed = 4321

func measurePages(ctx context.Context, large *installation, smallDir string) error {
	small, err := install(ctx, smallDir, smallSize)
	if err != nil {
		return err
	}
	defer small.stop()
	for _, in := range []*installation{small, large} {
		if err := in.signIn(ctx); err != nil {
			return err
		}
	}
	for _, page := range pages {
		var inSmall float64
		times, err := medians(
			func() (inLarge float64, err error) {
				inLarge, inSmall, err = compareViews(ctx, large, small, page)
				return inLarge, err
			},
			func() (float64, error) { return inSmall, nil },
		)
		if err != nil {
			return err
		}
		report("`"+page+"`", fmt.Sprintf("%.1f ms", times[0]), fmt.Sprintf("at 10,000: %.1f ms", times[1]),
			fmt.Sprintf("%.2f×", times[0]/times[1]))
	}
	return nil
}

// signIn opens the dashboard as the owner, and the portal as a customer.
func (in *installation) signIn(ctx context.Context) error {
	if _, err := in.call(ctx, http.MethodPost, "/dashboard/sign-in", "email="+owner+"&password="+password); err != nil {
		return err
	}
	session, err := in.call(ctx, http.MethodPost,
		"/customers/"+seededID(domain.PrefixCustomer, viewed)+"/customer-portal/session", "")
	if err == nil {
		link, token, _ := strings.Cut(gjson.Get(session, "link").String(), "?")
		_, err = in.call(ctx, http.MethodPost, link, token)
	}
	return err
}

// compareViews returns a page's median times. It asks the two in turn, since a
// machine's speed drifts by more than they differ.
func compareViews(ctx context.Context, large, small *installation, page string) (inLarge, inSmall float64, err error) {
	var times [2][viewsPerRound]float64
	for view := range viewsPerRound {
		for i, in := range []*installation{large, small} {
			times[i][view], err = in.view(ctx, page)
			if err != nil {
				return 0, 0, err
			}
		}
	}
	return median(times[0][:]), median(times[1][:]), nil
}

// view returns the time of a page, in milliseconds.
func (in *installation) view(ctx context.Context, page string) (float64, error) {
	path, body, posted := strings.Cut(strings.NewReplacer(
		"{business}", in.businessID, "{entitlement}", in.keysID, "{product}", in.productID, "{key}", seededKey(viewed),
		"{grant}", seededID(domain.PrefixGrant, viewed)+"l", "{customer}", seededID(domain.PrefixCustomer, viewed),
		"{access}", seededID(domain.PrefixAccess, viewed), "{event}", seededID(domain.PrefixEvent, viewed),
	).Replace(page), " ")
	method := http.MethodGet
	if posted {
		method = http.MethodPost
	}
	start := time.Now()
	shown, err := in.call(ctx, method, path, body)
	took := time.Since(start)
	if err == nil && !strings.Contains(shown, "Sign out") {
		err = fmt.Errorf("%s was not shown as to someone signed in", path)
	}
	return float64(took.Microseconds()) / 1000, err
}
