// Returns to the LMS after choosing a link or registering.
"use strict";

document.querySelector("form[data-send-at-once]")?.submit();

for (const button of document.querySelectorAll("[data-close]")) {
  const close = () => (window.opener ?? window.parent).postMessage({ subject: "org.imsglobal.lti.close" }, "*");
  button.addEventListener("click", close);
  if (button.dataset.close) close();
}
