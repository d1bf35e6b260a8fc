using Pilm.Networks;

namespace Pilm.Tests.Networks;

/// <summary>The files of a small CSV network, and what the tool makes of them.</summary>
internal sealed record TypedSurvey(string Points, string Observations)
{
    public (string Name, string Text)[] OtherFiles { get; init; } = [];

    public string[] Options { get; init; } = [];

    public TypedSurvey With(string name, string text) => this with { OtherFiles = [.. OtherFiles, (name, text)] };

    public TypedSurvey Given(string options) =>
        this with
        {
            Options = options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        };

    public string WriteTo(Scratch scratch)
    {
        string folder = scratch.Network(Points, Observations);
        foreach (var (name, text) in OtherFiles)
            scratch.Write($"input/{name}", text);
        return folder;
    }

    public Outcome Check()
    {
        using var scratch = new Scratch();
        return Outcome.Of(["check", WriteTo(scratch), .. Options]);
    }

    /// <summary>As prepared, with its starting values.</summary>
    public Network Read(NetworkOptions? options = null)
    {
        using var scratch = new Scratch();
        return SurveyNetwork.Read(WriteTo(scratch), options).JobFor(new Pilm.Jobs.RunSettings()).Network;
    }
}
