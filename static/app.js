// Every page works without this script. Listeners are delegated, so they also apply to
// elements that htmx swaps in.
"use strict";

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

function fromTemplate(id) {
  return document.getElementById(id).content.firstElementChild.cloneNode(true);
}

// A menu that leads within the page would otherwise stay open over it.
on("click", ':popover-open a[href^="#"]', (link) => link.closest("[popover]").hidePopover());

document.addEventListener("keydown", (event) => {
  const box = document.getElementById("search-everything");
  if (!box || event.key !== "k" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  box.focus();
});

// Toasts

function dismissLater(toast, seconds) {
  setTimeout(() => toast.remove(), seconds * 1000);
}

function showFailure(message) {
  const toast = fromTemplate("failure-toast");
  toast.querySelector("p").textContent = message;
  document.getElementById("toasts").replaceChildren(toast);
  dismissLater(toast, 12);
}

// The server sends its error messages as plain text. Any other response came from a proxy.
function describeFailure(request) {
  if (request.status === 0) return "The server could not be reached. Check your connection and try again.";
  const isOurs = request.getResponseHeader("Content-Type")?.startsWith("text/plain");
  return isOurs ? request.responseText : `The server answered with status ${request.status}. Try again.`;
}

on("click", ".toast", (toast) => toast.remove());
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.getElementById("toasts")?.replaceChildren();
});
// An error toast stays until it is dismissed.
for (const toast of document.querySelectorAll(".toast:not(.bad)")) dismissLater(toast, 6);

// Lists and cards that load in place

// Another tab may have switched the business. The server then refuses this page's requests.
function businessHeader() {
  const field = document.querySelector("[name=for_business]");
  return field ? { "For-Business": field.value } : {};
}

document.addEventListener("htmx:configRequest", ({ detail }) => Object.assign(detail.headers, businessHeader()));

// Remove the old rows, which would look like the result of the new filter.
function showListFailure(list, message, url) {
  const failure = fromTemplate("list-failure");
  failure.querySelector("p").textContent = message;
  failure.querySelector("a").href = url;
  for (const part of list.querySelectorAll(":scope > :not(.toolbar)")) part.remove();
  list.append(failure);
}

for (const type of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(type, ({ target: control, detail }) => {
    const message = describeFailure(detail.xhr);
    if (control.matches(".tabs a, .search")) showListFailure(detail.target, message, detail.pathInfo.finalRequestPath);
    else showFailure(message);
  });
}

// A polling element is not replaced while it has an open dialog or selected text. After a swap
// the focus returns to the same control, which htmx does only for a control with an id.
let focused;
const identify = (control) =>
  [control.tagName, control.getAttribute("href"), control.ariaLabel, control.textContent].join();

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const { target, requestConfig } = detail;
  const isSelected = !getSelection().isCollapsed && target.contains(getSelection().anchorNode);
  const isPolling = requestConfig.elt.matches("[hx-trigger^=every]");
  if (isPolling && (isSelected || target.querySelector("dialog[open]"))) detail.shouldSwap = false;
  focused = target.contains(document.activeElement) ? identify(document.activeElement) : undefined;
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (!focused || document.activeElement !== document.body) return;
  const controls = [...target.querySelectorAll("a, button, summary")];
  controls.find((control) => identify(control) === focused)?.focus({ preventScroll: true });
});

// Copying

async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Plain HTTP has no clipboard API.
  const put = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", put, { once: true });
  if (!document.execCommand("copy")) throw new Error("copying was refused");
}

on("click", "[data-copy]", async (button) => {
  const announcer = document.getElementById("announcer");
  try {
    await copy(button.dataset.copy);
  } catch {
    showFailure("Your browser did not allow copying. Select the text and copy it yourself.");
    return;
  }
  button.classList.add("copied");
  announcer.textContent = "Copied to the clipboard";
  setTimeout(() => {
    button.classList.remove("copied");
    announcer.textContent = "";
  }, 1800);
});

// Dialogs and forms

if (!("command" in HTMLButtonElement.prototype)) {
  on("click", "[command=show-modal]", (button) => {
    document.getElementById(button.getAttribute("commandfor")).showModal();
  });
  on("click", "[command=close]", (button) => button.closest("dialog").close());
}

// A double click must not send a form twice.
on("submit", "form[method=post]", (form, event) => {
  if (event.defaultPrevented) return;
  if (form.hasAttribute("aria-busy")) event.preventDefault();
  form.setAttribute("aria-busy", "true");
  setTimeout(() => form.removeAttribute("aria-busy"), 3000);
});

document.querySelector("[aria-invalid=true]")?.focus();

// Times, in the reader's zone

const day = { day: "numeric", month: "short", year: "numeric" };
const moment = { ...day, hour: "2-digit", minute: "2-digit" };
const formats = {
  date: new Intl.DateTimeFormat("en-GB", day),
  moment: new Intl.DateTimeFormat("en-GB", moment),
  deadline: new Intl.DateTimeFormat("en-GB", { ...moment, timeZoneName: "short" }),
};

function localiseTimes() {
  for (const time of document.querySelectorAll("time[data-format]")) {
    time.textContent = formats[time.dataset.format].format(new Date(time.dateTime));
    delete time.dataset.format;
  }
}

document.addEventListener("htmx:afterSwap", localiseTimes);
document.addEventListener("htmx:historyRestore", localiseTimes);
localiseTimes();

// Uploads: one request a file, each with progress, cancel and retry

function upload(form, file) {
  const row = fromTemplate("upload-row");
  const part = (name) => row.querySelector(`[data-part=${name}]`);
  const request = new XMLHttpRequest();

  function fail(message, canRetry) {
    row.removeAttribute("data-running");
    part("bar").hidden = true;
    part("status").className = "problem";
    part("status").setAttribute("role", "alert");
    part("status").textContent = message;
    part("retry").hidden = !canRetry;
  }

  part("name").textContent = file.name;
  part("cancel").addEventListener("click", () => {
    request.abort();
    row.remove();
  });
  part("retry").addEventListener("click", () => {
    row.remove();
    upload(form, file);
  });
  form.querySelector(".uploads").append(row);
  if (file.size > Number(form.dataset.maxSize)) {
    fail(form.dataset.tooLarge, false);
    return;
  }

  request.upload.addEventListener("progress", ({ loaded, total }) => {
    part("bar").value = loaded / total;
    part("status").textContent = loaded < total ? `${Math.floor((100 * loaded) / total)}%` : "Storing…";
  });
  request.addEventListener("error", () => fail(describeFailure(request), true));
  request.addEventListener("load", () => {
    if (request.status !== 204) {
      fail(describeFailure(request), request.status >= 500 || request.status === 409);
      return;
    }
    row.remove();
    document.body.dispatchEvent(new Event("uploaded"));
  });
  const body = new FormData();
  body.append("filename", file.name);
  body.append("file", file);
  request.open("POST", form.action);
  request.setRequestHeader("HX-Request", "true");
  for (const [name, value] of Object.entries(businessHeader())) request.setRequestHeader(name, value);
  request.send(body);
}

for (const input of document.querySelectorAll("form[data-upload] input[type=file]")) input.multiple = true;

on("change", "form[data-upload] input[type=file]", (input) => {
  for (const file of input.files) upload(input.form, file);
  input.value = "";
});
on("dragenter", ".dropzone", (zone) => zone.classList.add("over"));
for (const type of ["dragleave", "drop"]) on(type, ".dropzone", (zone) => zone.classList.remove("over"));

window.addEventListener("beforeunload", (event) => {
  if (document.querySelector(".uploads [data-running]")) event.preventDefault();
});
