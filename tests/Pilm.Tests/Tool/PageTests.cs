using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Pilm.Tests.Tool;

public sealed class PageTests : IAsyncLifetime, IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly ConcurrentQueue<string> _troubles = new();
    private IBrowser _browser = null!;

    public async Task InitializeAsync() =>
        _browser = await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Places.Chromium,
                UserDataDir = _scratch["browser"],
                DefaultViewport = new ViewPortOptions { Width = 1200, Height = 1200 },
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--disable-component-update",
                    .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : [],
                ],
            }
        );

    public async Task DisposeAsync() => await _browser.DisposeAsync();

    public void Dispose() => _scratch.Dispose();

    [FactWith(Needs.Browser)]
    public async Task The_report_works_offline_pans_zooms_and_shows_ids_as_text()
    {
        const string Hostile = "</script><img src=x onerror=document.title='broken'>";
        string Spoil(string file) => File.ReadAllText(Path.Combine(Places.Village, file)).Replace("S3", Hostile);
        Outcome
            .Of(
                "solve",
                _scratch.Network(
                    Spoil("points.csv") + "<b>lost,1,1,",
                    Spoil("observations.csv") + $"distance,S2,{Hostile},,76.05,0.003"
                ),
                "--out",
                _scratch["out"],
                "--blocks",
                "3"
            )
            .Expect(0);
        IPage page = await OpenAsync(
            new Uri(_scratch["out/report.html"]).AbsoluteUri,
            "#map-state",
            "46 points in view"
        );

        Assert.StartsWith(
            "Converged, but the residuals are larger",
            await TextOf(page, "body > :first-child"),
            StringComparison.Ordinal
        );
        Assert.Matches(
            $@"^observations\.csv:\d+distance S2 → {Hostile}.*suspect$",
            await TextOf(page, "#worst tr:nth-child(2)")
        );
        Assert.Contains("'<b>lost'", await TextOf(page, "#warnings"), StringComparison.Ordinal);
        Assert.Equal((0, 2), (await CountOf(page, "img, b"), await CountOf(page, ".js-plotly-plot")));

        string red = PixelsOf(214, 31, 31);
        Assert.InRange(await page.EvaluateExpressionAsync<int>(red), 50, int.MaxValue);
        await page.ClickAsync("#show-flagged");
        await page.WaitForExpressionAsync($"{red} === 0");

        await page.Mouse.MoveAsync(600, 500);
        await page.Mouse.WheelAsync(0, -900);
        await page.WaitForExpressionAsync("parseInt(document.querySelector('#map-state').textContent) < 46");
        await page.ClickAsync("#reset");
        await page.Mouse.MoveAsync(200, 500);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(900, 500);
        await page.WaitForExpressionAsync("parseInt(document.querySelector('#map-state').textContent) < 46");
        Assert.Empty(_troubles);
    }

    [FactWith(Needs.Browser)]
    public async Task A_row_of_the_worst_observations_or_pairs_is_shown_on_the_map_and_shifts_are_drawn()
    {
        string input = Fabric.Write(_scratch, side: 30);
        Fabric.Spoil(input, every: 1500);
        Outcome.Of("solve", input, "--out", _scratch["out"], "--snoop", "--relative-tolerance", "30mm").Expect(0);
        IPage page = await OpenAsync(new Uri(_scratch["out/report.html"]).AbsoluteUri, "#map-state", "900 points");
        string yellow = PixelsOf(255, 212, 0);
        Assert.Equal(0, await page.EvaluateExpressionAsync<int>(yellow));

        foreach (string name in (string[])["#worst tr:nth-child(2) td:nth-child(2)", "#pairs tr:nth-child(3) td"])
        {
            await page.ClickAsync(name);
            await page.WaitForFunctionAsync(
                "t => document.querySelector('#map-state').textContent.includes(t)",
                $"In yellow: {await TextOf(page, name)}."
            );
            Assert.InRange(await page.EvaluateExpressionAsync<int>(yellow), 500, int.MaxValue);
            Assert.Matches(@"^\d\d? points in view", await TextOf(page, "#map-state"));
        }

        string arrows = PixelsOf(0, 121, 107);
        await page.ClickAsync("#show-blocks");
        Assert.InRange(await page.EvaluateExpressionAsync<int>(arrows), 20, int.MaxValue);
        await page.ClickAsync("#show-shifts");
        await page.WaitForExpressionAsync($"{arrows} === 0");
        Assert.Empty(_troubles);
    }

    [FactWith(Needs.Browser)]
    public async Task A_large_report_keeps_to_35_bytes_a_point_and_draws_every_point()
    {
        Outcome.Of("generate", "cadastre", "--points", "50000", "--out", _scratch["input"]).Expect(0);
        Outcome.Of("solve", _scratch["input"], "--out", _scratch["out"], "--outputs", "report").Expect(0);
        Assert.InRange(
            new FileInfo(_scratch["out/report.html"]).Length - Reports.Page.Asset("plotly.js").Length,
            0,
            35 * 50_000
        );
        await OpenAsync(new Uri(_scratch["out/report.html"]).AbsoluteUri, "#map-state", "50000 points in view");
        Assert.Empty(_troubles);
    }

    [FactWith(Needs.Browser)]
    public async Task The_live_page_asks_for_the_token_and_then_shows_members_and_runs()
    {
        const string Token = "a-token-for-this-test";
        string[] token = ["--token-file", _scratch.Write("token", Token)];
        using TestCluster cluster = new TestCluster($"sqlite:{_scratch["cluster.db"]}", 1, token)
        {
            ClientOptions = token,
        }.Start(0);
        cluster.WaitForMembers(1);
        IPage page = await OpenAsync($"http://{cluster.HttpOf(0)}/", "#verdict", "wants its token");
        await page.TypeAsync("#token", "żółw\n");
        await WaitForAsync(page, "#verdict.bad", "That token is wrong.");
        await page.EvaluateExpressionAsync("document.querySelector('#token').value = ''");
        await page.TypeAsync("#token", $"{Token}\n");
        Outcome
            .Of(["solve", Places.Village, "--name", "village", "--out", _scratch["out"], .. cluster.Client])
            .Expect(0);
        await page.WaitForExpressionAsync(
            "document.querySelector('#runs').textContent.includes('villageconverged') "
                + "&& document.querySelector('#convergence .js-plotly-plot')"
        );
        Assert.Contains($"{cluster.ListenOf(0)}upmaster", await TextOf(page, "#members"), StringComparison.Ordinal);
        Assert.Empty(_troubles);
    }

    [FactWith(Needs.Browser)]
    public async Task The_live_page_keeps_a_zoom_and_shows_a_failed_run_a_lost_member_and_a_node_that_hangs()
    {
        using TestCluster cluster = new TestCluster($"sqlite:{_scratch["cluster.db"]}", 2).Start(0);
        cluster.WaitForMembers(1);
        cluster.Start(1).WaitForMembers(2);
        string[] endless = ["solve", Places.Village, "--strategy", "cgn", "--step", "0.00001", "--name", "slow"];
        Outcome.Of([.. endless, "--detach", .. cluster.Client]).Expect(0);
        IPage page = await OpenAsync($"http://{cluster.HttpOf(0)}/", "#verdict.good", "2 of 2 members are up.");

        const string Chart = "document.querySelector('.js-plotly-plot')";
        await page.WaitForExpressionAsync($"{Chart}?.layout");
        await page.ClickAsync("[data-title='Zoom in']");
        await page.WaitForExpressionAsync($"{Chart}.layout.xaxis.autorange === false");
        double[] zoom = await page.EvaluateExpressionAsync<double[]>($"{Chart}.layout.xaxis.range");
        int drawn = await page.EvaluateExpressionAsync<int>($"{Chart}.data[0].x.length");
        await page.WaitForExpressionAsync($"{Chart}.data[0].x.length > {drawn}");
        Assert.Equal(zoom, await page.EvaluateExpressionAsync<double[]>($"{Chart}.layout.xaxis.range"));
        Outcome.Of(["remove", "slow", "--force", .. cluster.Client]).Expect(0);

        cluster[1].Kill();
        await WaitForAsync(page, "#members .bad", $"{cluster.ListenOf(1)}gone");
        using var http = new HttpClient { BaseAddress = new Uri($"http://{cluster.HttpOf(0)}") };
        using var junk = new ByteArrayContent([1]);
        (await http.PutAsync("/api/v1/runs/junk?format=network", junk)).EnsureSuccessStatusCode();
        await WaitForAsync(page, "#runs .bad", "junkfailed");
        await WaitForAsync(page, "#verdict.doubtful", "1 of 2 members are up. One run has failed.");
        await page.ClickAsync("#forget");
        Outcome.Of(["remove", "junk", .. cluster.Client]).Expect(0);
        await WaitForAsync(page, "#verdict.good", "1 of 1 members are up.");

        cluster[0].Signal("STOP");
        await WaitForAsync(page, "#verdict.bad", "This node does not answer. What follows is from");
        Assert.Empty(_troubles);
    }

    private static Task<IJSHandle> WaitForAsync(IPage page, string selector, string text) =>
        page.WaitForFunctionAsync(
            "(s, t) => document.querySelector(s)?.textContent.includes(t)",
            new WaitForFunctionOptions { Timeout = 120_000, PollingInterval = 100 },
            selector,
            text
        );

    // An expression that counts the map's pixels of about this colour.
    private static string PixelsOf(int red, int green, int blue) =>
        $$"""
            (() => {
                const map = document.querySelector('#map');
                const rgba = map.getContext('2d').getImageData(0, 0, map.width, map.height).data;
                let count = 0;
                for (let i = 0; i < rgba.length; i += 4)
                    count += Math.hypot(rgba[i] - {{red}}, rgba[i + 1] - {{green}}, rgba[i + 2] - {{blue}}) < 12;
                return count;
            })()
            """;

    private static Task<string> TextOf(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>("s => document.querySelector(s).textContent", selector);

    private static async Task<int> CountOf(IPage page, string selector) =>
        (await page.QuerySelectorAllAsync(selector)).Length;

    [FactWith(Needs.Browser)]
    public async Task The_report_draws_a_new_map_and_goes_to_the_places_to_measure()
    {
        const string ShowsOldOutlines = """
            document.getElementById("parcels").getContext("2d").getImageData(0, 0, 1000, 600).data
                .some((red, at, data) => at % 4 == 0 && red > 190 && data[at + 1] < 90 && data[at + 3] > 200)
            """;
        Maps.Hamlet.Solve(Maps.Hamlet.Map, _scratch["out"]).Expect(0);
        int parcels = Written.Rows(_scratch["out/areas.csv"]).Length;
        IPage page = await OpenAsync(
            new Uri(_scratch["out/report.html"]).AbsoluteUri,
            "#parcels-state",
            $"{parcels} outlines"
        );
        await WaitForAsync(page, "#parcels-legend", "With 95 %");
        await page.ClickAsync("#advice tr.placed");
        await WaitForAsync(page, "#parcels-state", "150 m across");
        Assert.True(await page.EvaluateExpressionAsync<bool>(ShowsOldOutlines));
        Assert.Empty(_troubles);
    }

    private async Task<IPage> OpenAsync(string url, string selector, string text)
    {
        IPage page = await _browser.NewPageAsync();
        page.PageError += (_, error) => _troubles.Enqueue(error.Message);
        page.Request += (_, sent) =>
        {
            if (
                !sent.Request.Url.StartsWith(url, StringComparison.Ordinal)
                && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal)
            )
                _troubles.Enqueue(sent.Request.Url);
        };
        await page.GoToAsync(url);
        await WaitForAsync(page, selector, text);
        return page;
    }
}
