using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using PuppeteerSharp;
using PuppeteerSharp.Input;
using PuppeteerSharp.Media;

namespace Pilm.Tests.Tool;

public sealed class ReportPageTests(SharedBrowser browser) : IClassFixture<SharedBrowser>, IDisposable
{
    private const string State = "#map-state";

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    [FactWith(Needs.Browser)]
    public async Task It_works_offline_shows_users_text_as_text_and_names_a_blunder()
    {
        const string Hostile = "</script><img src=x onerror=document.title='broken'>";
        string Spoil(string file) => File.ReadAllText(Path.Combine(Places.Village, file)).Replace("S3", Hostile);
        string input = _scratch.Network(
            Spoil("points.csv") + "<b>lost,1,1,",
            Spoil("observations.csv") + $"distance,S2,{Hostile},,76.05,0.003"
        );
        Outcome.Of("solve", input, "--out", Out, "--snoop", "--title", $"\"}}{Hostile}").Expect(0);
        await using IPage page = await OpenAsync(State, "46 points in view");

        Assert.Equal($"\"}}{Hostile}", await page.TextOf("#job"));
        Assert.Contains($"rejected: distance S2 {Hostile} (", await page.TextOf("#verdict"), StringComparison.Ordinal);
        var worst = (await RowsOf(page, "observations"))[0];
        Assert.Equal($"S2 → {Hostile}", worst["points"]);
        Assert.Equal(("76.0500 m", "rejected"), (worst["value"], worst["status"]));
        double standardised = Written.Rows(Out, "residuals.csv")[^1].Number("standardised");
        Assert.EndsWith(
            $"1. The largest is {standardised:0.0}.",
            await page.TextOf("#beyond"),
            StringComparison.Ordinal
        );
        Assert.Equal("left out", (await RowsOf(page, "points")).Single(row => row["point"] == "<b>lost")["status"]);

        await page.FillAsync("#find", "MUHLE");
        Assert.Equal(["Mühle"], await page.TextsOf("#offers button"));
        await page.FillAsync("#find", "<img");
        await page.ClickAsync("#offers button");
        Assert.Equal(Hostile, await page.TextOf("#card strong"));
        Assert.Empty(await page.TextsOf("img, b"));

        string red = PixelsOf(214, 31, 31);
        await page.WaitForExpressionAsync($"{red} > 50");
        await page.ClickAsync("#show-flagged");
        await page.WaitForExpressionAsync($"{red} === 0");
        Assert.Empty(browser.TakeTroubles());
    }

    [FactWith(Needs.Browser)]
    public async Task The_tables_have_the_files_figures_and_are_searched_sorted_and_printed()
    {
        SolveFieldBook();
        await using IPage page = await OpenAsync(State, "points in view");
        var shown = await RowsOf(page, "points");
        var written = Written.Rows(Out, "points.csv");
        Assert.Equal(written.Select(row => row["id"]), shown.Select(row => row["point"]));
        Given.AssertClose(written.Select(row => row.Number("y")), shown.Select(row => row.Number("y")), 0.51e-4);
        Assert.Equal(1000 * written[^1].Number("ellipse_a"), shown[^1].Number("a"), 0.051);
        Assert.Equal(["CP1", "CP2", "CP3", "CP4"], (await RowsOf(page, "control")).Select(row => row["point"]));

        await page.FillAsync("#observations input", "DIRECTION cp2 t1 123-23");
        var found = Assert.Single(await RowsOf(page, "observations"));
        double seconds = 3600 * Written.Rows(Out, "residuals.csv")[1].Number("residual");
        Assert.Equal(("123°23′49.00″", $"{seconds:0.00}″"), (found["value"], found["residual"]));
        await page.FillAsync("#observations input", "");

        await page.ClickAsync("#points th:nth-child(2) span");
        var byX = written.OrderBy(row => row.Number("x")).Select(row => row["id"]);
        Assert.Equal(byX, await page.TextsOf("#points td.id"));
        await page.Keyboard.PressAsync("Enter");
        Assert.Equal(byX.Reverse(), await page.TextsOf("#points td.id"));

        // B1 to B2 is listed, and its line is drawn though no sight joins them.
        Assert.Equal(Written.Rows(Out, "relative.csv").Length, (await RowsOf(page, "pairs")).Length);
        Assert.InRange(await page.EvaluateExpressionAsync<int>(PixelsOf(27, 63, 160)), 100, int.MaxValue);

        foreach (PaperFormat paper in (PaperFormat[])[PaperFormat.A4, PaperFormat.Letter])
        {
            byte[] pdf = await page.PdfDataAsync(new PdfOptions { Format = paper });
            Assert.InRange(Regex.Count(Encoding.Latin1.GetString(pdf), @"/Type /Page\b"), 3, 5);
        }
        await BeginPrintAsync(page);
        string printed = await page.EvaluateExpressionAsync<string>("document.body.innerText");
        Assert.All(["fieldbook", "A priori", "χ² is", "2.0 mm + 2 ppm", "All 52 observations", "signature"], text =>
            Assert.Contains(text, printed, StringComparison.Ordinal)
        );
        Assert.DoesNotContain("weakest area", printed, StringComparison.Ordinal);
        const string Map = "document.querySelector('#map')";
        const string Squeeze = $"{Map}.clientWidth / {Map}.clientHeight * {Map}.height / {Map}.width";
        Assert.Equal(1, await page.EvaluateExpressionAsync<double>(Squeeze), 0.005);
        Assert.Equal(0, await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth - innerWidth"));
        Assert.Empty(browser.TakeTroubles());
    }

    [FactWith(Needs.Browser)]
    public async Task The_map_is_searched_and_moves_by_keys_and_touch_but_not_by_the_wheel_alone()
    {
        SolveFieldBook();
        var phone = new ViewPortOptions
        {
            Width = 390,
            Height = 800,
            HasTouch = true,
            IsMobile = true,
        };
        await using IPage page = await OpenAsync(State, "points in view", phone);
        Assert.Equal(390, await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"));
        double whole = await AcrossAsync(page);

        await page.FillAsync("#find", "b");
        foreach (string id in (string[])["B1", "B2"])
        {
            await page.Keyboard.PressAsync("Enter");
            await page.WaitForTextAsync(State, $"In yellow: {id}.");
        }
        double near = await AcrossAsync(page);
        Assert.InRange(near, 0, 0.7 * whole);
        double x = Written.Rows(Out, "points.csv").Single(row => row["id"] == "B2").Number("x");
        Assert.Contains($"{x:0.0000} m", await page.TextOf("#card"), StringComparison.Ordinal);

        // B2 lies in the middle now.
        await page.ClickAsync("#card button:last-child");
        await page.TapAsync("#map");
        await page.WaitForTextAsync(State, "In yellow: B2.");

        await page.FocusAsync("#map");
        await page.Keyboard.PressAsync("+");
        Assert.Equal(near / 1.5, await AcrossAsync(page), near / 100);
        const string Wheel = """
            ctrlKey => document.querySelector('#map')
                .dispatchEvent(new WheelEvent('wheel', { deltaY: -100, ctrlKey, cancelable: true }))
            """;
        Assert.True(await page.EvaluateFunctionAsync<bool>(Wheel, false));
        Assert.False(await page.EvaluateFunctionAsync<bool>(Wheel, true));
        await page.Keyboard.PressAsync("0");
        Assert.Equal(whole, await AcrossAsync(page));

        var box = await (await page.QuerySelectorAsync("#map")).BoundingBoxAsync();
        decimal y = box.Y + box.Height / 2;
        ITouchHandle still = await page.Touchscreen.TouchStartAsync(100, y);
        ITouchHandle moving = await page.Touchscreen.TouchStartAsync(180, y);
        await moving.MoveAsync(260, y);
        await moving.EndAsync();
        await still.EndAsync();
        Assert.Equal(whole / 2, await AcrossAsync(page), whole / 50);
        Assert.Empty(browser.TakeTroubles());
    }

    [FactWith(Needs.Browser)]
    public async Task A_line_is_drawn_when_both_its_ends_are_out_of_view_and_an_angle_names_its_vertex()
    {
        string input = _scratch.Network(
            "id,x,y,fixed\nA,-1000,0,yes\nB,1000,0,yes\nC,0,1,",
            "kind,from,to,third,value,sigma\nangle,A,C,B,0.0573,0.001\ndistance,A,C,,1000.0005,0.01\n"
                + "distance,B,C,,1000.0005,0.01"
        );
        Outcome.Of("solve", input, "--out", Out).Expect(0);
        await using IPage page = await OpenAsync(State, "3 points in view");
        var angle = (await RowsOf(page, "observations"))[0];
        Assert.Equal(("at A from C to B", "0.057300°", "3.60″"), (angle["points"], angle["value"], angle["σ"]));

        await page.FocusAsync("#map");
        foreach (string key in (string[])["+", "+", "+", "+", "+", "+", .. Enumerable.Repeat("ArrowRight", 12)])
            await page.Keyboard.PressAsync(key);
        await page.WaitForTextAsync(State, "0 points in view");
        Assert.InRange(await page.EvaluateExpressionAsync<int>(PixelsOf(195, 202, 211)), 1000, int.MaxValue);
    }

    [FactWith(Needs.Browser)]
    public async Task A_levelling_job_shows_its_heights()
    {
        string input = _scratch.Network(
            "id,z,fixed,description\nBM,100,yes,bolt\nP,,,",
            "kind,from,to,value,sigma\ndh,BM,P,1.2340,0.002\ndh,P,BM,-1.2360,0.002"
        );
        Outcome.Of("solve", input, "--out", Out).Expect(0);
        await using IPage page = await OpenAsync("#weakest", "P, with 2.8 mm at 95 %.");
        var rows = await RowsOf(page, "points");
        Assert.Equal(("bolt", "101.2350", "1.4"), (rows[0]["description"], rows[1]["z"], rows[1]["σ z"]));
        Assert.Empty(browser.TakeTroubles());
    }

    [FactWith(Needs.Browser)]
    public async Task A_large_report_stays_small_leads_to_its_weakest_point_and_says_what_it_prints()
    {
        const int Points = 30_000;
        Outcome.Of("generate", "cadastre", "--points", $"{Points}", "--out", _scratch["input"]).Expect(0);
        Outcome.Of("solve", _scratch["input"], "--out", Out, "--outputs", "precision,report").Expect(0);
        long bytes = new FileInfo(_scratch["out/report.html"]).Length - Reports.Page.Asset("plotly.js").Length;
        Assert.InRange(bytes, 0, 160 * Points);
        await using IPage page = await OpenAsync(State, $"{Points} points in view");

        var sizes = Written.Rows(Out, "points.csv").ToDictionary(row => row["id"], row => row.Number("ellipse_a"));
        await page.ClickAsync("#weak");
        await page.WaitForTextAsync(State, ", the weakest point.");
        string weakest = await page.TextOf("#card strong");
        Assert.Equal(sizes.Values.Max(), sizes[weakest], 1e-3);
        await page.ClickAsync("#card button");
        await page.WaitForTextAsync("#observations .state", "that match");
        Assert.All(await page.TextsOf("#observations td.route"), route => Assert.Contains(weakest, route.Split(' ')));

        await page.ClickAsync("#points .later");
        await page.WaitForTextAsync("#points .state", "Rows 251 to 500 of 30,000 points, the worst first.");
        await BeginPrintAsync(page);
        Assert.Equal(
            "Rows 1 to 200 of 30,000 points, the worst first. The others are not printed: see points.csv.",
            await page.TextOf("#points .state")
        );
        string[] printed = await page.TextsOf("#points td.id");
        Assert.Equal(200, printed.Length);
        Assert.Equal(sizes[weakest], sizes[printed[0]], 1e-3);
        Assert.Empty(browser.TakeTroubles());
    }

    [FactWith(Needs.Browser)]
    public async Task It_draws_a_new_map_and_goes_to_the_places_to_measure()
    {
        const string ShowsOldOutlines = """
            document.getElementById("parcels").getContext("2d").getImageData(0, 0, 1000, 600).data
                .some((red, at, data) => at % 4 == 0 && red > 190 && data[at + 1] < 90 && data[at + 3] > 200)
            """;
        Maps.Hamlet.Solve(Maps.Hamlet.Map, Out).Expect(0);
        await using IPage page = await OpenAsync("#parcels-state", $"{Written.Rows(Out, "areas.csv").Length} outlines");
        await page.WaitForTextAsync("#parcels-legend", "With 95 %");
        await page.ClickAsync("#advice tr.placed");
        await page.WaitForTextAsync("#parcels-state", "150 m across");
        Assert.True(await page.EvaluateExpressionAsync<bool>(ShowsOldOutlines));
        Assert.Empty(browser.TakeTroubles());
    }

    public void Dispose() => _scratch.Dispose();

    // As wide as the text of an A4 page.
    private static async Task BeginPrintAsync(IPage page)
    {
        await page.SetViewportAsync(new ViewPortOptions { Width = 695, Height = 1000 });
        await page.EmulateMediaTypeAsync(MediaType.Print);
        await page.EvaluateExpressionAsync("dispatchEvent(new Event('beforeprint'))");
    }

    // In metres, once the next frame is drawn.
    private static async Task<double> AcrossAsync(IPage page)
    {
        await page.EvaluateExpressionAsync("new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))");
        string across = Regex.Match(await page.TextOf(State), @"([\d.,]+) m across").Groups[1].Value;
        return double.Parse(across, NumberStyles.Number, CultureInfo.InvariantCulture);
    }

    private static async Task<Dictionary<string, string>[]> RowsOf(IPage page, string table)
    {
        string[] headings = await page.TextsOf($"#{table} th span");
        string[] cells = await page.TextsOf($"#{table} td");
        return [.. cells.Chunk(headings.Length).Select(row => headings.Zip(row).ToDictionary())];
    }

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

    private Task<IPage> OpenAsync(string selector, string text, ViewPortOptions? screen = null) =>
        browser.OpenAsync(new Uri(_scratch["out/report.html"]).AbsoluteUri, selector, text, screen);

    private void SolveFieldBook()
    {
        string book = Path.Combine(Places.Root, "samples", "fieldbook");
        string[] pairs = ["--pairs", Path.Combine(book, "pairs.csv"), "--relative-tolerance", "1m"];
        Outcome.Of(["solve", book, "--out", Out, "--snoop", .. pairs]).Expect(0);
    }
}
