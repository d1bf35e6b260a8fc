namespace Pilm.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;

    /// <summary>The work ended before its stopping rule was met, or its result is in doubt.</summary>
    public const int StoppedShort = 3;
}
