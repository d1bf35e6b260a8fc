using PuppeteerSharp;

namespace Pilm.Tests.Tool;

public sealed class PageTests(SharedBrowser browser) : IClassFixture<SharedBrowser>, IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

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
        await using IPage page = await browser.OpenAsync($"http://{cluster.HttpOf(0)}/", "#verdict", "wants its token");
        await page.TypeAsync("#token", "żółw\n");
        await page.WaitForTextAsync("#verdict.bad", "That token is wrong.");
        await page.EvaluateExpressionAsync("document.querySelector('#token').value = ''");
        await page.TypeAsync("#token", $"{Token}\n");
        Outcome
            .Of(["solve", Places.Village, "--name", "village", "--out", _scratch["out"], .. cluster.Client])
            .Expect(0);
        await page.WaitForExpressionAsync(
            "document.querySelector('#runs').textContent.includes('villageconverged') "
                + "&& document.querySelector('#convergence .js-plotly-plot')"
        );
        Assert.Contains($"{cluster.ListenOf(0)}upmaster", await page.TextOf("#members"), StringComparison.Ordinal);
        Assert.Empty(browser.TakeTroubles());
    }

    [FactWith(Needs.Browser)]
    public async Task The_live_page_keeps_a_zoom_and_shows_a_failed_run_a_lost_member_and_a_node_that_hangs()
    {
        using TestCluster cluster = new TestCluster($"sqlite:{_scratch["cluster.db"]}", 2).Start(0);
        cluster.WaitForMembers(1);
        cluster.Start(1).WaitForMembers(2);
        string[] endless = ["solve", Places.Village, "--strategy", "cgn", "--step", "0.00001", "--name", "slow"];
        Outcome.Of([.. endless, "--detach", .. cluster.Client]).Expect(0);
        await using IPage page = await browser.OpenAsync(
            $"http://{cluster.HttpOf(0)}/",
            "#verdict.good",
            "2 of 2 members are up."
        );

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
        await page.WaitForTextAsync("#members .bad", $"{cluster.ListenOf(1)}gone");
        using var http = new HttpClient { BaseAddress = new Uri($"http://{cluster.HttpOf(0)}") };
        using var junk = new ByteArrayContent([1]);
        (await http.PutAsync("/api/v1/runs/junk?format=network", junk)).EnsureSuccessStatusCode();
        await page.WaitForTextAsync("#runs .bad", "junkfailed");
        await page.WaitForTextAsync("#verdict.doubtful", "1 of 2 members are up. One run has failed.");
        await page.ClickAsync("#forget");
        Outcome.Of(["remove", "junk", .. cluster.Client]).Expect(0);
        await page.WaitForTextAsync("#verdict.good", "1 of 1 members are up.");

        cluster[0].Signal("STOP");
        await page.WaitForTextAsync("#verdict.bad", "This node does not answer. What follows is from");
        Assert.Empty(browser.TakeTroubles());
    }
}
