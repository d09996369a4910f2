// This runs once the browser has read all that there is of the file, and says so if the file was cut short.
//
// It is a script of its own at the top of the page, since the main script comes last and is the first thing
// lost.

if (!document.getElementById("end-of-file")) {
  const message = document.createElement("p");
  message.role = "alert";
  message.textContent = "This file is incomplete: its end is missing. Copy or download it again.";
  document.getElementById("status")?.remove();
  document.body.append(message);
}
