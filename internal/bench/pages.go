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

// viewsPerRound is how often a page is asked for. Its time is the median.
const viewsPerRound = 21

// pages lists every page whose data grows with the number of grants. One with a
// body is posted. The names in braces are filled in for each installation.
var pages = []struct{ path, body string }{
	{path: "/dashboard"},
	{path: "/dashboard/grants"},
	{path: "/dashboard/grants?status=Delivered"},
	{path: "/dashboard/grants?status=Pending"},
	{path: "/dashboard/grants?status=Revoked"},
	{path: "/dashboard/grants?before={grant}"},
	{path: "/dashboard/grants?q=buyer4321%40"},
	{path: "/dashboard/grants?q=sample"},
	{path: "/dashboard/grants/{grant}"},
	{path: "/dashboard/entitlements"},
	{path: "/dashboard/entitlements/{entitlement}?status=Revoked"},
	{path: "/dashboard/products"},
	{path: "/dashboard/products/{product}"},
	{path: "/dashboard/customers"},
	{path: "/dashboard/customers/{customer}"},
	{path: "/dashboard/events"},
	{path: "/dashboard/sources"},
	{path: "/dashboard/connections"},
	{path: "/dashboard/settings"},
	{path: "/dashboard/search", body: "q=buyer4321%40example.com"},
	{path: "/dashboard/search", body: "q=sample"},
	{path: "/dashboard/search", body: "q=pay_4321"},
	{path: "/dashboard/search", body: "q={key}"},
	{path: "/portal/{business}"},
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
		times, err := medians(
			func() (float64, error) { return large.view(ctx, page.path, page.body) },
			func() (float64, error) { return small.view(ctx, page.path, page.body) },
		)
		if err != nil {
			return err
		}
		report("`"+strings.TrimSpace(page.path+" "+page.body)+"`", fmt.Sprintf("%.1f ms", times[0]),
			fmt.Sprintf("at 10,000: %.1f ms", times[1]), fmt.Sprintf("%.2f×", times[0]/times[1]))
	}
	return nil
}

// signIn opens the dashboard as the owner, and the portal as a customer.
func (in *installation) signIn(ctx context.Context) error {
	if _, err := in.call(ctx, http.MethodPost, "/dashboard/sign-in", "email="+owner+"&password="+password); err != nil {
		return err
	}
	session, err := in.call(ctx, http.MethodPost, "/customers/"+seededID(domain.PrefixCustomer, viewed)+"/customer-portal/session", "")
	if err == nil {
		link, token, _ := strings.Cut(gjson.Get(session, "link").String(), "?")
		_, err = in.call(ctx, http.MethodPost, link, token)
	}
	return err
}

// view returns the median time of a page, in milliseconds.
func (in *installation) view(ctx context.Context, path, body string) (float64, error) {
	fill := strings.NewReplacer(
		"{business}", in.businessID, "{entitlement}", in.keysID, "{product}", in.productID, "{key}", seededKey(viewed),
		"{grant}", seededID(domain.PrefixGrant, viewed)+"l", "{customer}", seededID(domain.PrefixCustomer, viewed),
	).Replace
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	times := make([]float64, viewsPerRound)
	for i := range times {
		start := time.Now()
		page, err := in.call(ctx, method, fill(path), fill(body))
		times[i] = float64(time.Since(start).Microseconds()) / 1000
		if err != nil {
			return 0, err
		}
		if !strings.Contains(page, "Sign out") {
			return 0, fmt.Errorf("%s was not shown as to someone signed in", path)
		}
	}
	return median(times), nil
}
