namespace Pilm.Networks.Input;

/// <summary>One file of an input, with how it is read and where its problems are noted.</summary>
internal record InputFile(string Path, InputOptions Options, Findings Findings)
{
    public void Problem(int line, string cause) => Findings.Problem(Path, line, cause);

    public void Warn(int line, string text) => Findings.Warn(Path, line, text);

    public InputException Fatal(int line, string cause) => Findings.Fatal(Path, line, cause);
}
