namespace Pilm.Jobs;

/// <summary>A job that is read only when it is needed, and can be read again.</summary>
internal sealed class JobSource(Func<Job> read)
{
    private Job? _job;

    public Job Job => _job ??= read();

    public void Forget() => _job = null;
}
