// Typesets the equations, which the extension arithmatex has marked and put between \( \) or \[ \].
for (const element of document.querySelectorAll(".arithmatex"))
  katex.render(element.textContent.trim().slice(2, -2), element, {displayMode: element.tagName === "DIV", throwOnError: false});
