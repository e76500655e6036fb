package sim

import (
	"html/template"
	"net/http"
)

// screen is a page with a button for each choice, posted to its own URL as "choice".
type screen struct {
	Title, Text string
	Choices     []choice
}

type choice struct{ Value, Label string }

var screenPage = template.Must(template.New("").Parse(`<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>Simulator: {{.Title}}</title>
<style>
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { margin: 0 } header { padding: 10px; background: #fdf3dc; color: #5c3800; text-align: center }
main { max-width: 380px; margin: 10vh auto; padding: 0 16px } h1 { font-size: 1.4rem }
button { display: block; width: 100%; margin-top: 8px; padding: 11px; font: inherit; cursor: pointer }
</style>
<header><b>Simulator.</b> This is not the real platform, and everyone here is sample data.</header>
<main><h1>{{.Title}}</h1><p>{{.Text}}</p>
<form method="post">{{range .Choices}}<button name="choice" value="{{.Value}}">{{.Label}}</button>{{end}}</form></main></html>`))

func show(w http.ResponseWriter, s screen) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = screenPage.Execute(w, s)
}

func choices(verb string, names ...string) []choice {
	list := make([]choice, len(names))
	for i, name := range names {
		list[i] = choice{name, verb + " " + name}
	}
	return list
}
