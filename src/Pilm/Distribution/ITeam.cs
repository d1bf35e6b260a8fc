using Pilm.Sparse;

namespace Pilm.Distribution;

/// <summary>A message for one worker of a team.</summary>
internal readonly record struct Addressed(int Worker, IMessage Message);

/// <summary>The workers of one run, wherever they live.</summary>
internal interface ITeam
{
    int Size { get; }

    /// <summary>
    /// Sends the requests, and returns the replies of <paramref name="repliers"/> in that order. The first exchange,
    /// and the first after a <see cref="WorkersLostException"/> or another team's, must give every worker its values.
    /// </summary>
    IMessage[] Exchange(Addressed[] requests, int[] repliers);
}

internal static class TeamExchanges
{
    /// <summary>Asks every worker. The replies are in the workers' order, whoever answers first.</summary>
    public static TReply[] AskAll<TReply>(this ITeam team, Func<int, IRequest<TReply>> requestFor)
        where TReply : IMessage
    {
        int[] workers = Indices.Identity(team.Size);
        Addressed[] requests = Array.ConvertAll(workers, worker => new Addressed(worker, requestFor(worker)));
        return Array.ConvertAll(team.Exchange(requests, workers), reply => (TReply)reply);
    }

    /// <summary>
    /// Asks one worker, which may pass the work on to its peers, and waits for the given one's reply.
    /// </summary>
    public static TReply Ask<TReply>(this ITeam team, int worker, IRequest<TReply> request, int replier)
        where TReply : IMessage => (TReply)team.Exchange([new Addressed(worker, request)], [replier])[0];
}

/// <summary>Some worker has lost its state. The team works again once every worker is given its values anew.</summary>
internal sealed class WorkersLostException() : Exception("A worker was lost.");
