namespace Pilm.Networks;

/// <summary>A network cannot be read or built. Its message has a line for each problem.</summary>
public sealed class NetworkInputException : Exception
{
    private NetworkInputException(InputException refusal, string?[] paths)
        : base(refusal.Message) =>
        Problems = [.. refusal.Problems.Select(sentence => new InputProblem(sentence, paths))];

    /// <summary>All that were found. The search stops at a thousand.</summary>
    public IReadOnlyList<InputProblem> Problems { get; }

    /// <summary>Runs a step whose refusals users must be able to catch.</summary>
    /// <param name="step">It reads or prepares.</param>
    /// <param name="paths">The files and folders that the user has named.</param>
    internal static T Guard<T>(Func<T> step, string?[] paths)
    {
        try
        {
            return step();
        }
        catch (InputException refusal)
        {
            throw new NetworkInputException(refusal, paths);
        }
    }
}
