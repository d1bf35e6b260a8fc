using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Pilm.Tests.Support;

/// <summary>One Chromium for the tests of a class. It starts when the first needs it.</summary>
public sealed class SharedBrowser : IAsyncLifetime, IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly ConcurrentQueue<string> _troubles = new();
    private IBrowser? _browser;

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _browser?.DisposeAsync().AsTask() ?? Task.CompletedTask;

    public void Dispose() => _scratch.Dispose();

    /// <summary>The scripts' errors, and the requests that left their page, since it was last asked.</summary>
    public string[] TakeTroubles()
    {
        string[] found = [.. _troubles];
        _troubles.Clear();
        return found;
    }

    /// <summary>Returns once this element has that text.</summary>
    public async Task<IPage> OpenAsync(string url, string selector, string text, ViewPortOptions? screen = null)
    {
        _browser ??= await LaunchAsync();
        IPage page = await _browser.NewPageAsync();
        await page.SetViewportAsync(screen ?? new ViewPortOptions { Width = 1200, Height = 1200 });
        page.PageError += (_, error) => _troubles.Enqueue(error.Message);
        page.Request += (_, sent) =>
        {
            if (!((string[])[url, "data:"]).Any(own => sent.Request.Url.StartsWith(own, StringComparison.Ordinal)))
                _troubles.Enqueue(sent.Request.Url);
        };
        await page.GoToAsync(url, timeout: Pages.PatienceMs);
        await page.WaitForTextAsync(selector, text);
        return page;
    }

    private Task<IBrowser> LaunchAsync() =>
        Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Places.Chromium,
                UserDataDir = _scratch["browser"],
                Timeout = Pages.PatienceMs,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--disable-component-update",
                    .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : [],
                ],
            }
        );
}

internal static class Pages
{
    public const int PatienceMs = 120_000;

    public static Task<IJSHandle> WaitForTextAsync(this IPage page, string selector, string text) =>
        page.WaitForFunctionAsync(
            "(s, t) => document.querySelector(s)?.textContent.includes(t)",
            new WaitForFunctionOptions { Timeout = PatienceMs, PollingInterval = 50 },
            selector,
            text
        );

    public static Task<string> TextOf(this IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>("s => document.querySelector(s).textContent", selector);

    public static Task<string[]> TextsOf(this IPage page, string selector) =>
        page.EvaluateFunctionAsync<string[]>(
            "s => [...document.querySelectorAll(s)].map(e => e.textContent)",
            selector
        );

    /// <summary>Puts this text in place of the field's own.</summary>
    public static Task FillAsync(this IPage page, string selector, string text) =>
        page.EvaluateFunctionAsync(
            """
            (s, value) => {
                const field = Object.assign(document.querySelector(s), { value });
                field.focus();
                field.dispatchEvent(new Event("input"));
            }
            """,
            selector,
            text
        );
}
