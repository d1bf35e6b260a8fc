using System.Text.Json.Nodes;
using PuppeteerSharp;

namespace Pilm.Tests.Experiments;

public sealed class ExperimentPageTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("cadastre --points 300 --blocks 2 --trials 2", "means.csv", "rmse_after")]
    [InlineData("sensors --points 10,15 --sigma 0.01,0.05 --readings 1,4 --trials 2", "sensors.csv", "rmse")]
    [InlineData("targets --points 3 --agents 5,6 --steps 0.1 --cycles 80", "methods.csv", "error")]
    [InlineData("lost-links --points 15 --shares 0,0.2 --trials 3", "links.csv", "rmse")]
    [InlineData("nlos --points 15 --shares 0,0.2 --trials 3", "links.csv", "rmse")]
    [InlineData("failing-agent --points 3 --agents 5 --steps 0.2 --cycles 80 --trials 3", "faults.csv", "error")]
    public void A_page_opens_with_findings_and_a_network_and_its_means_have_intervals(
        string design,
        string table,
        string mean
    )
    {
        Studied.Run(design, _scratch.Path).Expect(0);

        Assert.Matches(@"<body>\s*<h1>[^<]*</h1>\s*<ul id=""findings"">", Studied.Page(_scratch.Path));
        string[] findings = Studied.Findings(_scratch.Path);
        Assert.InRange(findings.Length, 2, 5);
        var rows = Written.Rows(_scratch[table]);
        Assert.All(rows, row =>
            Assert.InRange(row.Number(mean), row.Number($"{mean}_low"), row.Number($"{mean}_high"))
        );
        Assert.Contains(rows, row => findings.Any(text => text.Contains($"to {row.Number($"{mean}_high"):G3}]")));

        JsonNode[] charts = Studied.Charts(_scratch.Path);
        Assert.InRange(charts.Length, 3, 6);
        Assert.NotEmpty(Studied.SeriesOf(charts[0], "link")["x"]!.AsArray());
        Assert.NotEmpty(Studied.SeriesOf(charts[1], "bound")["x"]!.AsArray());
        Assert.NotNull(charts[2]["series"]![0]!["high"]![0]);
    }

    [Fact]
    public void The_findings_follow_the_table()
    {
        const string Design = "sensors --points 10 --sigma 0.01 --readings 1 --trials 4 --methods default,disk";
        Studied.Run(Design, _scratch.Path).Expect(0, "default has the lowest RMSE");

        string cell = Directory.GetFiles(_scratch["cells"], "*.json").Single();
        File.WriteAllText(cell, File.ReadAllText(cell).Replace("disk", "stable-ml").Replace("default", "disk"));
        Studied.Run(Design, _scratch.Path).Expect(0);
        Assert.Matches("disk has the lowest RMSE.*stable-ml has the highest", Studied.Findings(_scratch.Path)[0]);
    }

    [Fact]
    public void Trials_that_did_not_converge_are_marked_everywhere()
    {
        Studied.Run("targets --points 3 --agents 5 --steps 0.003 --cycles 20 --methods cgn", _scratch.Path).Expect(0);

        Assert.Equal(0, Written.Rows(_scratch["methods.csv"])[0].Number("converged"));
        Assert.Contains("cgn (not always converged)", Studied.Findings(_scratch.Path)[0], StringComparison.Ordinal);
        JsonNode[] charts = Studied.Charts(_scratch.Path);
        Assert.Contains("not converged", (string)charts[1]["title"]!, StringComparison.Ordinal);
        Assert.True((bool)Studied.SeriesOf(charts[^1], "cgn")["doubtful"]![0]!);
    }

    // Four anchors along the axes give each a variance of σ² / 2, and 95 % lie within 2.448 standard deviations.
    [Fact]
    public void An_ellipse_is_the_bound_at_95_percent()
    {
        string layout = _scratch.Write("cross.csv", "id,x,y,fixed\nN,0,9,1\nE,9,0,1\nS,0,-9,1\nW,-9,0,1\nmid,0,0,");
        Studied.Run("sensors --sigma 0.5 --readings 1 --trials 1", _scratch["out"], "--layout", layout).Expect(0);

        JsonNode bound = Studied.SeriesOf(Studied.Charts(_scratch["out"])[1], "bound");
        var corners = bound["x"]!.AsArray().Zip(bound["y"]!.AsArray()).SkipLast(1);
        Assert.All(corners, corner =>
            Assert.Equal(2.448 * 0.5 / Math.Sqrt(2), double.Hypot((double)corner.First!, (double)corner.Second!), 1e-6)
        );
    }

    [FactWith(Needs.Browser)]
    public async Task In_a_browser_titles_are_clear_of_the_toolbars_at_any_width_and_ids_stay_text()
    {
        const string Hostile = "</script><b>s1</b>";
        const string TitleGaps = """
            [...document.querySelectorAll('.js-plotly-plot')].map(plot =>
                plot.querySelector('.gtitle').getBoundingClientRect().top
                    - plot.querySelector('.modebar').getBoundingClientRect().bottom)
            """;
        const string HoverText = """
            (() => {
                Plotly.Fx.hover(document.querySelector('.js-plotly-plot'), [{ curveNumber: 2, pointNumber: 0 }]);
                return document.querySelector('.hovertext').textContent;
            })()
            """;
        string layout = _scratch.Write("hall.csv", Studied.Hall.Replace("s1", Hostile));
        Studied.Run("lost-links --trials 2 --shares 0", _scratch["out"], "--layout", layout).Expect(0);
        var launch = new LaunchOptions
        {
            ExecutablePath = Places.Chromium,
            UserDataDir = _scratch["browser"],
            Args =
            [
                "--disable-gpu",
                "--disable-component-update",
                .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : [],
            ],
        };
        await using IBrowser browser = await Puppeteer.LaunchAsync(launch);
        IPage page = await browser.NewPageAsync();

        foreach (int width in (int[])[400, 1200])
        {
            await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 900 });
            await page.GoToAsync(new Uri(_scratch["out/experiment.html"]).AbsoluteUri);
            double[] gaps = await page.EvaluateExpressionAsync<double[]>(TitleGaps);
            Assert.Equal(4, gaps.Count(gap => gap >= 0));
        }
        Assert.Contains(Hostile, await page.EvaluateExpressionAsync<string>(HoverText), StringComparison.Ordinal);
    }

    public void Dispose() => _scratch.Dispose();
}
