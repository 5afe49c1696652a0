// Trade the API key for a cookie, then load the page that was asked for.

const WRONG = "That is not this server's key. Check it and try again.";

async function signIn(key) {
  if (!/^[!-~]+$/.test(key)) return WRONG; // a header could not carry it
  try {
    const headers = { Authorization: `Bearer ${key}` };
    const response = await fetch("/pages/api/session", { method: "POST", headers });
    if (response.status === 401) return WRONG;
    if (!response.ok) return (await response.json()).error.message;
  } catch {
    return "The server did not answer. Check that it is still running.";
  }
  location.replace(location.pathname + location.search);
  return "";
}

document.querySelector("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  const key = document.getElementById("key").value.trim();
  document.getElementById("error").textContent = await signIn(key);
});
