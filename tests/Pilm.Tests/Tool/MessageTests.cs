using Pilm.Networks;

namespace Pilm.Tests.Tool;

public sealed class MessageTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory, InlineData("\n"), InlineData("\r"), InlineData("\u0085"), InlineData("\u2028"), InlineData("\u001bE")]
    public void An_id_never_starts_a_line_in_a_warning_or_a_refusal(string lineBreak)
    {
        string row = $"\"C{lineBreak}forged\",5,5,\n";
        const string Points = "id,x,y,fixed\nA,0,0,yes\nB,10,0,yes\nD,5,4,\n";
        const string Observations = "kind,from,to,value,sigma\ndistance,A,D,6.4,0.01\ndistance,B,D,6.4,0.01\n";

        string input = _scratch.Network(Points + row, Observations);
        AssertOnOneLine(Outcome.Of("solve", input, "--out", _scratch["out"]).Errors);
        AssertOnOneLine(string.Join('\n', SurveyNetwork.Read(input).Warnings));

        _scratch.Network(Points + row + row, Observations);
        AssertOnOneLine(Outcome.Of("check", input).Expect(2).Errors);
        AssertOnOneLine(Assert.Throws<NetworkInputException>(() => SurveyNetwork.Read(input)).Message);
    }

    public void Dispose() => _scratch.Dispose();

    private static void AssertOnOneLine(string said) => Assert.Matches(@"C(\\n|\\r|\?E?)forged", said);
}
