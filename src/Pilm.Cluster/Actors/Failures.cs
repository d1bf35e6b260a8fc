namespace Pilm.Cluster.Actors;

/// <summary>Puts an error into words for whoever started the run.</summary>
internal static class Failures
{
    public const string NoMemory = "There is not enough memory for this problem.";

    /// <summary>Tasks, actors and type initialisers wrap the error.</summary>
    public static bool IsLackOfMemory(Exception? error) =>
        error is not null && (error is OutOfMemoryException || IsLackOfMemory(error.InnerException));

    public static string Describe(Exception error) => IsLackOfMemory(error) ? NoMemory : error.Message;
}
